package headers

import (
	"strconv"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// Table is what a reader knows of a table with features in rows before it reads them.
type Table struct {
	Header []string
	// Layout may be nil.
	Layout *Layout
	IsText func(column int) bool
	// Labels is a column that holds no values even if it holds numbers, such as row names, or -1.
	Labels int
	// IsIndex is true of the columns that its writer added, which are not worth a word.
	IsIndex func(column int) bool
}

// Plan says which columns of such a table can be samples.
type Plan struct {
	// Names is the column that names the features, or -1.
	Names   int
	Samples []int
	// Annotation names the columns that describe the features. A reader adds those that it finds to hold no number.
	Annotation []string

	unread, summaries []string
	paired            bool
}

// Plan applies a request to the table.
func (t Table) Plan(r source.Request) *Plan {
	asked, known := r.Asked(), map[string]bool{}
	for _, id := range r.KnownIDs {
		known[id] = id != ""
	}
	p := &Plan{Names: t.namesColumn(r, asked, known), paired: t.Layout != nil && t.Layout.Paired}
	onlyKnown := r.WantedSamples > 0 && !p.paired && t.listsIDs(known)
	for column, name := range t.Header {
		switch {
		case column == p.Names, asked.Excludes(name), t.IsIndex(column):
		case column == t.Labels, t.Layout.At(column).Role != Values:
			p.Annotation = append(p.Annotation, name)
		case onlyKnown && !known[name]:
			p.unread = append(p.unread, name)
		default:
			p.Samples = append(p.Samples, column)
		}
	}
	return p
}

func (t Table) namesColumn(r source.Request, asked *source.Asked, known map[string]bool) int {
	for _, suits := range []func(column int, name string) bool{
		func(_ int, name string) bool { return name == r.FeatureNames && name != "" },
		func(column int, name string) bool { return t.Layout.At(column).Role == Names && !asked.Excludes(name) },
		func(column int, name string) bool {
			return t.Layout.At(column).Role == Values && !known[name] && !asked.Excludes(name) && t.IsText(column)
		},
	} {
		for column, name := range t.Header {
			if suits(column, name) {
				return column
			}
		}
	}
	return t.Labels
}

// listsIDs is false of a header that has some of the known ids by chance, as numbered columns do.
func (t Table) listsIDs(known map[string]bool) bool {
	words, numbers, counting := 0, 0, 0
	for column, name := range t.Header {
		number, err := strconv.Atoi(name)
		if err == nil && number >= column-1 && number <= column+1 {
			counting++
		}
		if known[name] && err == nil {
			numbers++
		} else if known[name] {
			words++
		}
	}
	return words >= 2 || counting < len(t.Header)-1 && 2*numbers > min(len(known), len(t.Header))
}

// Report tells the user, once, of all that was passed over.
func (p *Plan) Report(path string, file *source.File) {
	const shown = 24
	file.InRows, file.Paired, file.Unread = true, p.paired, p.unread
	if len(p.Annotation) > 0 {
		file.Notes.Add(fault.Annotation, "In %q, these columns describe the features, and are not samples: %s.", path, source.List(p.Annotation, shown))
	}
	if len(p.unread) > 0 {
		file.Notes.Add(fault.UnmatchedSamples, "Left out %d of the %d columns of %q for having no match among the sample ids: %s.",
			len(p.unread), len(p.unread)+len(p.Samples), path, source.List(p.unread, shown))
	}
	if len(p.summaries) > 0 {
		file.Notes.Add(fault.SummaryRow, "In %q, these rows are a read counter's summaries, and were left out: %s.", path, source.List(p.summaries, shown))
	}
}

// AddSummary takes note of a row that is left out. Only a few names are kept.
func (p *Plan) AddSummary(name string) {
	if len(p.summaries) < 1000 {
		p.summaries = append(p.summaries, name)
	}
}
