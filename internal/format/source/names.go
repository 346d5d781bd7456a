package source

import (
	"regexp"
	"slices"
	"strings"
)

// Asked says what a request wants of a column, by its name.
type Asked struct {
	id                    string
	take, exclude         map[string]bool
	takeLike, excludeLike []string
}

// Asked prepares the request's names for looking up.
func (r Request) Asked() *Asked {
	a := &Asked{id: r.ID}
	a.take, a.takeLike = r.split(r.Take)
	a.exclude, a.excludeLike = r.split(r.Exclude)
	return a
}

func (r Request) split(names []string) (exact map[string]bool, patterns []string) {
	exact = map[string]bool{}
	for _, name := range names {
		if exact[name] = name != ""; slices.Contains(r.Patterns, name) {
			patterns = append(patterns, name)
		}
	}
	return exact, patterns
}

// IsID is true of the column named for the ids.
func (a *Asked) IsID(name string) bool { return name == a.id && name != "" }

// Names is true of a column that is taken by its very name, whatever else is asked of it.
func (a *Asked) Names(name string) bool { return a.take[name] }

// Takes is true also of one that fits a pattern, unless it is excluded or the ids.
func (a *Asked) Takes(name string) bool {
	return a.take[name] || fitsAny(a.takeLike, name) && !a.Excludes(name) && !a.IsID(name)
}

// Excludes is true of a column that is left out, by name or by pattern.
func (a *Asked) Excludes(name string) bool { return a.exclude[name] || fitsAny(a.excludeLike, name) }

// Mentions is true of a name that the request spells out.
func (a *Asked) Mentions(name string) bool { return a.take[name] || a.exclude[name] || a.IsID(name) }

func fitsAny(patterns []string, name string) bool {
	return name != "" && slices.ContainsFunc(patterns, func(pattern string) bool { return Matches(pattern, name) })
}

// Matches says whether a name fits a pattern, in which only * is special.
func Matches(pattern, name string) bool {
	piece, pattern, more := strings.Cut(pattern, "*")
	name, ok := strings.CutPrefix(name, piece)
	if !more {
		return ok && name == ""
	}
	for ok {
		if piece, pattern, more = strings.Cut(pattern, "*"); !more {
			return strings.HasSuffix(name, piece)
		}
		_, name, ok = strings.Cut(name, piece)
	}
	return false
}

// IsIDName is true of what people call a column of ids.
func IsIDName(name string) bool {
	switch strings.ToLower(name) {
	case "id", "iid", "eid", "id_ref", "name", "index", "idx", "sample", "subject", "patient", "gene", "probe", "feature",
		"sampleid", "subjectid", "patientid", "geneid", "probeid":
		return true
	}
	return idEnding.MatchString(name)
}

var idEnding = regexp.MustCompile(`([_. ](?i:id)|[a-z]I[dD])$`)
