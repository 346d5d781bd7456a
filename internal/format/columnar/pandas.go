package columnar

import (
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"strings"
)

// pandasIndex is how pandas stored a table's index.
type pandasIndex struct {
	columns []string
	name    string
	spacing []spacing // of each file
}

// spacing is an evenly spaced index, which has no column.
type spacing struct {
	Kind, Name        string
	Start, Stop, Step int64
	rows              int
}

// add takes in the metadata, which may be nil, of a file with some of the table's rows.
func (p *pandasIndex) add(text io.Reader, rows int) {
	var columns []string
	var s spacing
	if text != nil {
		columns, s = readPandasIndex(text)
	}
	if s.rows = rows; p.spacing == nil {
		p.columns, p.name = columns, s.Name
	}
	p.spacing = append(p.spacing, s)
}

// readPandasIndex reads no further than it must: the rest describes every column.
func readPandasIndex(text io.Reader) (columns []string, s spacing) {
	decoder, depth := json.NewDecoder(text), 0
	for {
		token, err := decoder.Token()
		switch {
		case err != nil:
			return columns, s
		case token == json.Delim('{') || token == json.Delim('['):
			depth++
		case token == json.Delim('}') || token == json.Delim(']'):
			depth--
		case token == "index_columns" && depth == 1:
			var levels []json.RawMessage
			_ = decoder.Decode(&levels)
			for _, level := range levels {
				var name string
				if json.Unmarshal(level, &name) == nil {
					columns = append(columns, name)
				} else {
					_ = json.Unmarshal(level, &s)
				}
			}
			return columns, s
		}
	}
}

func (p pandasIndex) has(column string) bool {
	return slices.Contains(p.columns, column) || isUnnamedIndex(column)
}

// isUnnamedIndex knows too what is left of an index that went through a CSV file.
func isUnnamedIndex(column string) bool {
	return strings.HasPrefix(column, "__index_level_") || column == "__null_dask_index__" || column == "Unnamed: 0"
}

// spaced spells out an evenly spaced index. The default one gives row numbers.
func (p pandasIndex) spaced() (ids []string) {
	for _, s := range p.spacing {
		// A tool that filters a table may carry its metadata over unchanged.
		last := s.Start + int64(s.rows-1)*s.Step
		if s.rows > 0 && (s.Kind != "range" || (s.Stop-last)*s.Step <= 0 || (s.Stop-last-s.Step)*s.Step > 0) {
			return nil
		}
		for i := range int64(s.rows) {
			ids = append(ids, strconv.FormatInt(s.Start+i*s.Step, 10))
		}
	}
	return ids
}
