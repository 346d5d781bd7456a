package cli

import (
	"strings"

	"github.com/spf13/pflag"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/input"
)

// withFlags spells the options that a message names as flags.
func withFlags(message string) string {
	var flags pflag.FlagSet
	new(analysis).addFlags(&flags)
	addRequestIDFlag(&flags, new(string))
	return fault.Spell(message, func(option, value string) string {
		flag := flags.Lookup(strings.ReplaceAll(strings.TrimSuffix(option, "_value"), "_", "-"))
		switch {
		case flag == nil:
			return ""
		case flag.Shorthand != "":
			return strings.TrimSpace("-" + flag.Shorthand + " " + value)
		default:
			return strings.TrimSpace("--" + flag.Name + " " + value)
		}
	})
}

// spellWarnings completes and rewrites the warnings of a result, which may be nil, for the command line.
func spellWarnings(result *pb.Result) {
	input.ReviewVariants(result)
	for i, warning := range result.GetWarnings() {
		result.Warnings[i] = withFlags(warning)
	}
}
