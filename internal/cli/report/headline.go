package report

import (
	"cmp"
	"fmt"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/wire"
)

// Headline says what was selected, how, and from what.
func Headline(r *pb.Result) string {
	columns, samples := counted(r.P, "column", "columns"), counted(int64(r.N), "sample", "samples")
	if r.Events != nil {
		event := cmp.Or(TermsOf(r).event, "event")
		samples += " with " + counted(int64(*r.Events), event, event+"s")
	}
	if len(r.Coefficients) == 0 {
		return fmt.Sprintf("Nothing was selected from %s by %s, on %s", columns, methodPhrase(r), samples)
	}
	return fmt.Sprintf("Selected %s of %s by %s, on %s", Grouped(int64(len(r.Coefficients))), columns, methodPhrase(r), samples)
}

func methodPhrase(r *pb.Result) string {
	if r.Threshold != nil {
		return "the threshold p <= " + short(*r.Threshold)
	}
	switch r.Method {
	case pb.Method_METHOD_UNSPECIFIED, pb.Method_METHOD_SCREEN:
		return "marginal screening"
	case pb.Method_METHOD_SCREEN_LASSO:
		return fmt.Sprintf("screening to %d, then the lasso", r.GetK())
	case pb.Method_METHOD_SCREEN_NNLS:
		return fmt.Sprintf("screening to %d, then non-negative least squares", r.GetK())
	case pb.Method_METHOD_OMP:
		return "orthogonal matching pursuit"
	case pb.Method_METHOD_LASSO:
		return "the lasso"
	case pb.Method_METHOD_NNLS:
		return "non-negative least squares"
	default:
		return "the method " + wire.Word(r.Method)
	}
}
