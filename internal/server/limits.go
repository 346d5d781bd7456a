package server

import (
	"cmp"
	"fmt"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

// maxNoteBytes bounds a job's notes in all, which stay with its result.
const maxNoteBytes = 256 * kibibyte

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
	longest, noteBytes := len(req.SampleKey), 0
	for _, covariate := range req.Covariates {
		longest = max(longest, len(covariate.Name))
	}
	for _, note := range req.Notes {
		noteBytes += len(note) + len("\n")
	}
	if noteBytes > maxNoteBytes {
		return fault.New(fault.LimitExceeded, "the notes take %d bytes, beyond the limit of %d; shorten them", noteBytes, maxNoteBytes)
	}
	return cmp.Or(
		l.checkSamples(len(req.Y)),
		beyond("max-k", l.MaxK, int(req.Options.GetK()), "for k"),
		beyond("max-covariates", l.MaxCovariates, len(req.Covariates), "covariates"),
		beyond("max-name-length", l.MaxNameLength, longest, "bytes in a covariate's name or the sample key"),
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
