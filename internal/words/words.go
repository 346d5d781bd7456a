// Package words spells the API's enums as the command line and JSON do.
package words

import (
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
)

// Method gives, for example, "screen-lasso".
func Method(m pb.Method) string { return spell(max(m, pb.Method_METHOD_SCREEN).String(), "METHOD_") }

// Target gives "partial" or "marginal".
func Target(t pb.Target) string { return spell(max(t, pb.Target_TARGET_PARTIAL).String(), "TARGET_") }

// SigmaSource gives "given", "full-fit" or "refitted-cv".
func SigmaSource(s pb.SigmaSource) string { return spell(s.String(), "SIGMA_SOURCE_") }

func spell(name, prefix string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimPrefix(name, prefix)), "_", "-")
}
