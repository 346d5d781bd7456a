package server

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

// These bound, in all, the text that stays with a job's result.
const maxNoteBytes, maxContrastBytes = 256 * kibibyte, mebibyte

func beyond(flag string, limit, value int, what string) error {
	if value <= limit {
		return nil
	}
	return fault.New(fault.LimitExceeded, "%d %s is beyond the server's limit of %d; stay within it, or raise its --%s", value, what, limit, flag)
}

func (l *Limits) checkSamples(samples int) error {
	return beyond("max-samples", l.MaxSamples, samples, "samples")
}

func (l *Limits) checkRequest(req *pb.CreateJobRequest) error {
	longest, noteBytes, contrastBytes := max(len(req.SampleKey), len(req.RequestId)), 0, 0
	for _, covariate := range req.Covariates {
		longest = max(longest, len(covariate.Name))
	}
	for _, text := range slices.Concat(req.Notes, req.NoteCodes) {
		noteBytes += len(text) + len("\n")
	}
	for _, contrast := range req.Options.GetContrast() {
		contrastBytes += proto.Size(contrast)
		for _, term := range contrast.Terms {
			longest = max(longest, len(term.Column))
		}
	}
	switch {
	case noteBytes > maxNoteBytes:
		return fault.New(fault.LimitExceeded, "the notes and their codes take %d bytes, beyond the limit of %d; shorten them", noteBytes, maxNoteBytes)
	case contrastBytes > maxContrastBytes:
		return fault.New(fault.LimitExceeded, "`contrast` takes %d bytes, beyond the limit of %d; ask for fewer", contrastBytes, maxContrastBytes)
	}
	return cmp.Or(
		l.checkSamples(len(req.Y)),
		beyond("max-k", l.MaxK, int(req.Options.GetK()), "for k"),
		beyond("max-covariates", l.MaxCovariates, len(req.Covariates), "covariates"),
		beyond("max-name-length", l.MaxNameLength, longest, "bytes in the name of a covariate or a contrast's column, the sample key or the request id"),
	)
}

func (l *Limits) checkLabels(b *block.Block) error {
	for i, name := range b.Names {
		if len(name) > l.MaxNameLength {
			return l.labelTooLong(len(name), "name", b.FirstIndex+int64(i))
		}
	}
	for i, v := range b.Variants {
		if size := len(v.Chromosome) + len(v.CountedAllele) + len(v.OtherAllele); size > l.MaxNameLength {
			return l.labelTooLong(size, "chromosome and alleles", b.FirstIndex+int64(i))
		}
	}
	return nil
}

func (l *Limits) labelTooLong(size int, label string, index int64) error {
	return beyond("max-name-length", l.MaxNameLength, size, fmt.Sprintf("bytes in the %s of column %d", label, index))
}
