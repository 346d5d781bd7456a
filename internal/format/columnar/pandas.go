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
	// An evenly spaced index has no column.
	Kind, Name        string
	Start, Stop, Step int64
}

// readPandasIndex reads no further than it must: the rest describes every column.
func readPandasIndex(text io.Reader) (index pandasIndex) {
	decoder, depth := json.NewDecoder(text), 0
	for {
		token, err := decoder.Token()
		switch {
		case err != nil:
			return index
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
					index.columns = append(index.columns, name)
				} else {
					_ = json.Unmarshal(level, &index)
				}
			}
			return index
		}
	}
}

func (p pandasIndex) has(column string) bool {
	return slices.Contains(p.columns, column) || isUnnamedIndex(column)
}

// isUnnamedIndex knows too what is left of an index that went through a CSV file.
func isUnnamedIndex(column string) bool {
	return strings.HasPrefix(column, "__index_level_") || column == "Unnamed: 0"
}

// spaced spells out an evenly spaced index. The default one gives row numbers.
func (p pandasIndex) spaced(rows int) []string {
	if p.Kind != "range" {
		return nil
	}
	// A tool that filters a table may carry its metadata over unchanged.
	if last := p.Start + int64(rows-1)*p.Step; (p.Stop-last)*p.Step <= 0 || (p.Stop-last-p.Step)*p.Step > 0 {
		return nil
	}
	ids := make([]string, rows)
	for i := range ids {
		ids[i] = strconv.FormatInt(p.Start+int64(i)*p.Step, 10)
	}
	return ids
}
