package plink

import (
	"context"
	"math"
	"strconv"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/lines"
	"github.com/screend/screend/internal/format/spool"
)

// readBim checks every line, shows its name to the picker and keeps it for later passes.
// As in PLINK, a negative position leaves a variant out.
func readBim(ctx context.Context, path string, picker *layout.Picker, kept *spool.Names) (notes fault.Warnings, err error) {
	var variant pb.Variant
	negative := 0
	err = lines.Each(ctx, path, func(line string, number int64) error {
		if isComment(line) {
			return nil
		}
		name, ok := parseVariant(line, kept.Len(), &variant)
		if !ok {
			return fault.New(fault.InvalidData,
				"%q line %d is %.80q; a .bim line is chromosome, name, centimorgans, a whole position and two alleles, between spaces or tabs", path, number, line)
		}
		if variant.Position < 0 {
			picker.SetAside(kept.Len())
			negative++
		} else if picker.NeedsNames() {
			picker.See(name, kept.Len())
		}
		return kept.Append(line)
	})
	if negative > 0 {
		notes.Add(fault.SkippedVariants, "Left out %d of the %d variants of %q for having a negative position, as PLINK does.", negative, kept.Len(), path)
	}
	return notes, err
}

func isComment(line string) bool { return strings.HasPrefix(strings.TrimLeft(line, " \t"), "#") }

// parseVariant accepts a line without centimorgans too, or with more fields, as PLINK does.
func parseVariant(line string, column int64, v *pb.Variant) (name string, ok bool) {
	var room [8]string
	fields := lines.AppendFields(room[:0], line)
	if len(fields) < 5 {
		return "", false
	}
	fields = fields[:min(len(fields), 6)]
	for i, field := range fields {
		fields[i] = unquote(field)
	}
	last := fields[len(fields)-3:]
	v.Chromosome, v.CountedAllele, v.OtherAllele = fields[0], last[1], last[2]
	v.Position, ok = parsePosition(last[0])
	if fields[1] == "." {
		return layout.Unnamed(column), ok
	}
	return fields[1], ok
}

func parsePosition(text string) (int64, bool) {
	if position, err := strconv.ParseInt(text, 10, 64); err == nil {
		return position, true
	}
	position, err := strconv.ParseFloat(text, 64) // R writes 100000 as 1e+05
	return int64(position), err == nil && position == math.Trunc(position) && math.Abs(position) < 1<<53
}

// label gives a block its names and variants. Each variant is an allocation of its
// own, so that keeping one does not keep the block's.
func label(b *block.Block, bim *spool.Names) (err error) {
	if b.Names, err = bim.Slice(b.FirstIndex, int(b.Columns)); err != nil {
		return err
	}
	b.Variants = make([]*pb.Variant, b.Columns)
	for i, line := range b.Names {
		b.Variants[i] = new(pb.Variant)
		b.Names[i], _ = parseVariant(line, b.FirstIndex+int64(i), b.Variants[i])
	}
	return nil
}
