// Package plink reads PLINK 1 filesets (.bed, .bim, .fam) and phenotype files.
package plink

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mapped"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/spool"
)

const (
	magic        = "\x6c\x1b" // of a .pgen too
	variantMajor = magic + "\x01"
)

// Detect says whether a path is one of a fileset's three files, or their common prefix.
func Detect(path string, head []byte) bool {
	if bytes.HasPrefix(head, []byte(magic)) {
		return true
	}
	switch filepath.Ext(path) {
	case ".bim", ".fam":
		return true
	case ".bed":
		return exists(prefixOf(path) + ".bim")
	}
	return !exists(path) && exists(path+".bed")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func prefixOf(path string) string {
	if ext := filepath.Ext(path); exists(path) || slices.Contains([]string{".bed", ".bim", ".fam"}, ext) {
		return strings.TrimSuffix(path, ext)
	}
	return path
}

// Bed is the .bed of the fileset that a path stands for.
func Bed(path string) string {
	if ext := filepath.Ext(path); exists(path) && ext != ".bim" && ext != ".fam" {
		return path
	}
	return prefixOf(path) + ".bed"
}

// Open opens a fileset. A column counts the copies of its variant's first allele.
// Besides variants, a request may take FamPhenotype and "SEX".
func Open(ctx context.Context, r source.Request) (*source.File, error) {
	prefix := prefixOf(r.Path)
	if r.TakeAll {
		r.Path = prefix + ".fam"
		return Phenotypes(ctx, r)
	}
	r.Path = Bed(r.Path)
	bed, err := mapped.Open(r.Path)
	if err != nil {
		return nil, err
	}
	g := &genotypes{bed: bed, variants: new(spool.Names)}
	file, err := g.open(ctx, r, prefix)
	if err != nil {
		_ = g.Close()
	}
	return file, err
}

// genotypes is all the variants of a fileset.
type genotypes struct {
	bed      *mapped.File
	samples  int
	variants *spool.Names // the lines of the .bim
}

func (g *genotypes) open(ctx context.Context, r source.Request, prefix string) (*source.File, error) {
	if err := checkMagic(g.bed); err != nil {
		return nil, err
	}
	bim, fam := companion(prefix+".bim"), companion(prefix+".fam")
	for _, path := range []string{bim, fam} {
		if !exists(path) {
			return nil, fault.New(fault.InvalidData, "%q needs %q beside it; keep a fileset's .bed, .bim and .fam together", r.Path, path)
		}
	}
	people, err := readFam(ctx, fam)
	if err != nil {
		return nil, err
	}
	g.samples = len(people.ids)

	id := r.ID
	r.ID = "" // ids are always the .fam's
	picker := layout.NewPicker(r)
	skipped, err := readBim(ctx, bim, picker, g.variants)
	if err != nil {
		return nil, err
	}
	if err := g.checkSize(bim, fam); err != nil {
		return nil, err
	}
	own, notes, err := people.variables(r, func(name string) bool { return !slices.Contains(r.Exclude, name) && picker.SeeExtra(name) })
	if err != nil {
		return nil, err
	}
	file, err := picker.File(ctx, g)
	if err != nil {
		return nil, err
	}
	if id != "" && id != "IID" {
		file.Absent = append(file.Absent, source.Absence{Name: id, Nearest: "IID"})
	}
	file.IDs, file.Families = people.ids, people.families
	file.Taken = slices.Concat(own, file.Taken)
	file.Notes = slices.Concat(notes, skipped, g.paddingNotes(fam))
	return file, nil
}

// companion prefers a file as PLINK 1 writes it to a compressed one.
func companion(path string) string {
	for _, suffix := range []string{"", ".gz", ".zst"} {
		if exists(path + suffix) {
			return path + suffix
		}
	}
	return path
}

func checkMagic(bed *mapped.File) error {
	head := make([]byte, len(variantMajor))
	n, _ := bed.ReadAt(head, 0)
	switch {
	case n < len(head) || !bytes.HasPrefix(head, []byte(magic)):
		return fault.New(fault.InvalidData, "%q does not start as a PLINK .bed file does; write it again with plink2 --make-bed", bed.Path())
	case head[2] == 0:
		return fault.New(fault.InvalidData, "%q is in PLINK's old sample-major order; convert it with plink2 --make-bed", bed.Path())
	case string(head) != variantMajor:
		return fault.New(fault.InvalidData, "%q is a PLINK 2 .pgen file; convert it with plink2 --pfile PREFIX --make-bed", bed.Path())
	}
	return nil
}

func (g *genotypes) checkSize(bim, fam string) error {
	if want := int64(len(variantMajor)) + g.Columns()*int64(g.packed().ColumnBytes); g.bed.Size() != want {
		return fault.New(fault.InvalidData,
			"%q has %d bytes, but the %d variants of %q and the %d samples of %q take %d; it is cut off, or the three are not one fileset",
			g.bed.Path(), g.bed.Size(), g.Columns(), bim, g.samples, fam, want)
	}
	return layout.CheckShape(g.bed.Path(), int64(g.samples), g.Columns())
}

// paddingNotes looks for genotypes past the last sample. The file's size cannot show
// that a .fam has lost one, two or three lines.
func (g *genotypes) paddingNotes(fam string) (notes fault.Warnings) {
	const probed = 64
	used := g.samples % 4
	seen := map[byte]bool{}
	for variant := int64(0); used > 0 && variant < min(g.Columns(), probed); variant++ {
		var last [1]byte
		if g.bed.Fill(last[:], g.packed().Offset+(variant+1)*int64(g.packed().ColumnBytes)-1) == nil {
			seen[last[0]>>(2*used)] = true
		}
	}
	if len(seen) < 2 {
		return nil
	}
	notes.Add(fault.CutOff, "%q seems to hold genotypes past the %d samples of %q. If a line was removed from that file, samples and genotypes no longer match.",
		g.bed.Path(), g.samples, fam)
	return notes
}

func (g *genotypes) packed() layout.Packed {
	return layout.Packed{File: g.bed, Offset: int64(len(variantMajor)), ColumnBytes: block.ColumnBytes(block.Genotype, g.samples)}
}

func (g *genotypes) Samples() int             { return g.samples }
func (g *genotypes) Columns() int64           { return g.variants.Len() }
func (g *genotypes) Encoding() block.Encoding { return block.Genotype }
func (g *genotypes) Close() error             { return errors.Join(g.bed.Close(), g.variants.Close()) }

func (g *genotypes) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	packed := g.packed()
	return packed.Walk(ctx, want.Columns, packed.Width(), func(run block.Range, data []byte, _ *[]byte) error {
		b := layout.NewBlock(run, g.samples, block.Genotype, data)
		if want.Labels {
			if err := label(b, g.variants); err != nil {
				return err
			}
		}
		return visit(b)
	})
}
