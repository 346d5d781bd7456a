// Package source is the contract between file formats and those who read them.
package source

import (
	"fmt"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

// Request says how to open a file.
type Request struct {
	Path string
	// Take names columns that are wanted whole, as the response or covariates. They are not features.
	Take []string
	// Response is the name in Take that is the response, or "" if the user named none.
	Response string
	// TakeAll is for the table of responses: it takes other columns too, so that the caller can
	// choose among them, though a very wide table gives only its first few. File.Matrix is then nil.
	TakeAll bool
	// Exclude names columns that are not features. Their cells are not checked.
	Exclude []string
	// Patterns are the names in Take and Exclude in which * stands for any text.
	Patterns []string
	// Missing is the user's codes. A reader need apply only the words: the caller sees the numbers.
	Missing Missing
	// ID names the column of sample ids; when empty, the format's own rules find them.
	ID string
	// FeaturesInRows says that each row is a feature. When false, a format may still infer it.
	FeaturesInRows bool
	// IgnoreLayout says that a known layout's header does not put the features in rows.
	IgnoreLayout bool
	// FeatureNames is the column that names the features, which are then in rows.
	FeatureNames string
	// KnownIDs are the likely sample ids of another file. They help to find this
	// file's ids and its orientation.
	KnownIDs []string
	// WantedSamples, unless 0, is how many samples that file has, and says that no others are needed.
	WantedSamples int
	// Text settles what a text file leaves ambiguous.
	Text TextOptions
	// Progress, if set, hears of slow work done while opening, from any goroutine.
	// The total is 0 when unknown.
	Progress func(doneBytes, totalBytes int64)
}

// TextOptions holds the user's choices for text files. Empty ones are detected.
type TextOptions struct {
	Delimiter string
	Decimal   string
	Encoding  string
}

// File is an opened file.
type File struct {
	Matrix  block.Matrix
	Samples int
	// IDs has one id for each sample, or is nil.
	IDs []string
	// IDColumn names the column that was inferred to hold them, if one was.
	IDColumn string
	// Paired says that each id is a family's and a person's, joined by "_".
	Paired bool
	// InRows says that the file has its features in rows. Unread then lists
	// the columns that were left out for not being among the known ids.
	InRows bool
	Unread []string
	// Families goes with IDs in PLINK files, where a sample is the pair; otherwise nil.
	Families []string
	// RowNumbers says that IDs are only a table's row numbers (0, 1, 2, … or 1, 2, 3, …
	// under an empty or absent header).
	RowNumbers bool
	// Taken holds the columns of Request.Take that exist, or all with TakeAll, in file order.
	Taken []Variable
	Lookup
	// Durations gives the unit, such as "nanoseconds", of each column that is a length of time.
	Durations map[string]string
	// Notes are things that the user should be told.
	Notes fault.Warnings
}

// Variable is a whole column with one entry for each sample.
type Variable struct {
	Name string
	// Numbers has NaN where missing. It is nil when some cell is not a number.
	Numbers []float64
	// Text has "" where missing, and otherwise each cell as written, so that
	// 01005 can serve as an id. It is nil when the format stores numbers.
	Text []string
	// NumericCells counts the cells of Text that are numbers. Mostly numbers
	// with some text is a typo, not a category.
	NumericCells int
	// FirstText is the first cell that is not a number, and FirstTextAt its place, as in "line 7".
	FirstText, FirstTextAt string
	// Lines has each sample's line in a text file, or one line for them all.
	Lines []int
	// Levels is the order of the values of Text, if they were declared to be categories.
	Levels []string
	// CaseControl says that, as an outcome, it may be in PLINK's case/control coding.
	CaseControl bool
}

// Place says where a sample's cell is.
func (v Variable) Place(sample int) string {
	switch {
	case v.Lines == nil:
		return fmt.Sprintf("sample %d", sample+1)
	case len(v.Lines) == 1:
		return fmt.Sprintf("line %d, sample %d", v.Lines[0], sample+1)
	}
	return fmt.Sprintf("line %d", v.Lines[sample])
}

// Lookup is what became of the names in a request.
type Lookup struct {
	// Absent lists those that the file lacks. With several files that is no error, so the caller decides.
	Absent []Absence
	// Literal lists the patterns that are a column's very name, and Matched those that fit another.
	Literal, Matched []string
}

// Absence is a name that a file lacks.
type Absence struct {
	Name    string
	Nearest string // the most similar name in the file, or ""
}
