package report

import (
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

// Terms is how a result's family is spoken of.
type Terms struct {
	// Fit is how the estimate was made, as an adjective, if that is known.
	Fit string
	// Ratio names exp(slope), which people are then shown in place of the slope.
	Ratio string
	// event is what Result.events counts.
	event string
}

// familyTerms need not list every family: the others get plainer words.
var familyTerms = map[pb.Family]Terms{
	pb.Family_FAMILY_GAUSSIAN:  {Fit: "least-squares"},
	pb.Family_FAMILY_EMPIRICAL: {Fit: "least-squares"},
	pb.Family_FAMILY_BINOMIAL:  {Fit: "maximum-likelihood", Ratio: "odds ratio", event: "case"},
	pb.Family_FAMILY_COX:       {Fit: "maximum-likelihood", Ratio: "hazard ratio", event: "event"},
}

// TermsOf gives the words for a result's family.
func TermsOf(r *pb.Result) Terms { return familyTerms[familyOf(r)] }

// familyOf allows for the first release's results, which name none.
func familyOf(r *pb.Result) pb.Family { return max(r.Family, pb.Family_FAMILY_GAUSSIAN) }

// ExactLaw says that the law is the normal one, and that the data did not speak against it.
func ExactLaw(r *pb.Result) bool {
	warned := func(code fault.Code) bool { return slices.Contains(r.WarningCodes, string(code)) }
	return familyOf(r) == pb.Family_FAMILY_GAUSSIAN && !warned(fault.NotNormal) && !warned(fault.TwoValues)
}

func hasSigma(r *pb.Result) bool { return r.SigmaSource != pb.SigmaSource_SIGMA_SOURCE_FAMILY }

// PerAllele says that every selected column counts the copies of an allele.
func PerAllele(r *pb.Result) bool {
	return !slices.ContainsFunc(r.Coefficients, func(c *pb.Coefficient) bool { return c.Variant == nil })
}

// Unit is what a slope or ratio is for.
func Unit(r *pb.Result) string {
	if PerAllele(r) {
		return "per copy of the counted allele"
	}
	return "per unit of the column"
}
