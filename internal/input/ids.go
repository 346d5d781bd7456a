package input

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// idKind is how much a file's ids can be trusted to identify its samples.
type idKind int

const (
	noIDs idKind = iota
	// rowNumbers count the rows, which says nothing if the rows were sorted or filtered before saving.
	rowNumbers
	// likelyIDs are a first column that is ids only if the other file agrees.
	likelyIDs
	realIDs
)

// roster is a file's samples.
type roster struct {
	path          string
	count         int
	kind          idKind
	ids, families []string
	column        string // the name of the likely ids' column
	inferred      string // or of the one that the reader took for ids
	// These are as in source.File.
	inRows, paired bool
	unread         []string
	// features gives the names of the first few, or is nil.
	features func() []string
	columns  int64
}

func rosterOf(path string, file *source.File) roster {
	r := roster{path: path, count: file.Samples, ids: file.IDs, families: file.Families,
		inferred: file.IDColumn, inRows: file.InRows, paired: file.Paired, unread: file.Unread}
	switch {
	case file.RowNumbers:
		r.kind = rowNumbers
	case file.IDs != nil:
		r.kind = realIDs
	}
	return r
}

// keys identifies each sample; by family too when both files have families.
func (r roster) keys(other roster) []string {
	if r.families == nil || other.families == nil {
		return r.ids
	}
	keys := make([]string, r.count)
	for i, id := range r.ids {
		keys[i] = strings.TrimPrefix(r.families[i]+" "+id, " ")
	}
	return keys
}

// unpaired splits ids of the form FID_IID wherever that gives a sample of another file, as either half may hold a "_" too.
func (r roster) unpaired(other roster) roster {
	known := setOf(other.keys(other))
	if !r.paired || other.families == nil && shared(r.ids, other.ids) > 0 {
		return r
	}
	pairs := r.ids
	r.ids, r.families = slices.Clone(pairs), make([]string, r.count)
	for i, pair := range pairs {
		for at := len(pair) - 1; at >= 0; at-- {
			if family, id := pair[:at], pair[at+1:]; pair[at] == '_' && (known[family+" "+id] || other.families == nil && known[id]) {
				r.families[i], r.ids[i] = family, id
			}
		}
	}
	if distinct(r.families) == 0 {
		r.ids, r.families = pairs, nil
	}
	return r
}

// index finds each key's sample. An empty id names nobody.
func (r roster) index(keys []string) (map[string]int, error) {
	index := make(map[string]int, len(keys))
	for i, key := range keys {
		if first, repeated := index[key]; repeated {
			return nil, fault.New(fault.InvalidData,
				"%s has the sample id %q twice, for samples %d and %d; give each sample its own id%s",
				describe(r.path), key, first+1, i+1, source.If(r.inferred != "", ", or if these are not ids, give "+source.Advise("exclude", r.inferred)))
		}
		if key != "" {
			index[key] = i
		}
	}
	return index, nil
}

func (r roster) checkUnique() error {
	_, err := r.index(r.keys(r))
	return err
}

// key stands for the samples and their order. Having no ids is a key too, so that
// a producer who forgets --id is refused and does not send the ids as a feature.
func (r roster) key() string {
	if r.kind < likelyIDs {
		return "no-ids"
	}
	keys := r.ids
	if r.families != nil && distinct(keys) < len(keys) {
		keys = r.keys(r)
	}
	hash := sha256.Sum256([]byte(strings.Join(keys, "\x00")))
	return hex.EncodeToString(hash[:16])
}

func (r roster) summary() string {
	if r.kind < likelyIDs {
		return fmt.Sprintf("%s has %d samples and no ids", describe(r.path), r.count)
	}
	return fmt.Sprintf("%s has %d samples, with the ids %s", describe(r.path), r.count, examples(r.ids))
}

// asIDs gives a column's cells as ids, or nil if it holds fractions.
func asIDs(v source.Variable) []string {
	if slices.ContainsFunc(v.Numbers, func(x float64) bool { return !math.IsNaN(x) && x != math.Trunc(x) }) {
		return nil
	}
	if v.Text != nil {
		return v.Text
	}
	ids := make([]string, len(v.Numbers))
	for i, x := range v.Numbers {
		if !math.IsNaN(x) {
			ids[i] = strconv.FormatFloat(x, 'f', -1, 64)
		}
	}
	return ids
}

func setOf(ids []string) map[string]bool {
	set := make(map[string]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	delete(set, "")
	return set
}

func distinct(ids []string) int { return len(setOf(ids)) }

// shared counts the distinct ids that are in both lists.
func shared(a, b []string) int {
	set, count := setOf(a), 0
	for _, id := range b {
		if set[id] {
			delete(set, id)
			count++
		}
	}
	return count
}
