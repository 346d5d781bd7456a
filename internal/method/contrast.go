package method

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/topk"
)

// ContrastName is the name given, or else the terms, as in "a=1,b=-1".
func ContrastName(c *pb.Contrast) string {
	if c.GetName() != "" {
		return c.Name
	}
	var terms []string
	for _, term := range c.GetTerms() {
		terms = append(terms, term.GetColumn()+"="+strconv.FormatFloat(term.GetWeight(), 'g', -1, 64))
	}
	return strings.Join(terms, ",")
}

// contrastTargets finds each contrast's columns among the members, and warns of those that it cannot.
func contrastTargets(contrasts []*pb.Contrast, members []*topk.Contender, warnings *fault.Warnings) []Target {
	if len(contrasts) == 0 {
		return nil
	}
	places := map[string][]int{}
	for i, member := range members {
		places[member.Name] = append(places[member.Name], i)
	}
	var targets []Target
next:
	for place, contrast := range contrasts {
		target := Target{Contrast: place}
		for _, wanted := range contrast.Terms {
			found := places[wanted.Column]
			if len(found) != 1 {
				leaveOut(contrast, warnings, whyNotFound(wanted.Column, len(found), members))
				continue next
			}
			if wanted.Weight != 0 {
				target.Terms = append(target.Terms, Term{found[0], wanted.Weight})
			}
		}
		slices.SortFunc(target.Terms, func(a, b Term) int { return cmp.Compare(a.Member, b.Member) })
		targets = append(targets, target)
	}
	return targets
}

func whyNotFound(name string, found int, members []*topk.Contender) string {
	if found > 1 {
		return fmt.Sprintf("%d columns of the model are named %.60q", found, name)
	}
	for _, member := range members {
		if slices.ContainsFunc(member.Duplicates, func(twin topk.Label) bool { return twin.Name == name }) {
			return fmt.Sprintf("%.60q is in the model only as its duplicate, %.60q", name, member.Name)
		}
	}
	return fmt.Sprintf("%.60q is not in the selected model", name)
}

func leaveOut(contrast *pb.Contrast, warnings *fault.Warnings, why string) {
	warnings.Add(fault.ContrastLeftOut, "The contrast %.200q was left out, as %s.", ContrastName(contrast), why)
}
