package columnar

import (
	"slices"

	"github.com/screend/screend/internal/fault"
)

// columnOrder lines a later part's columns up with the first's.
type columnOrder struct {
	table *parquetTable
	seen  int64
	ahead []string // some of the first part's names, from seen on
	// strays are the names from the first that is out of place, at the position agreed.
	strays []string
	agreed int64
	places []int // among the strays, or none
}

func (o *columnOrder) see(name string, stored dataType) (err error) {
	if stored.kind != continued {
		name = orUnnamed(validName(name), o.seen)
	}
	if len(o.ahead) == 0 && o.strays == nil && o.seen < o.table.leaves {
		o.ahead, err = o.table.names.Slice(o.seen, int(min(o.table.leaves-o.seen, 2048)))
	}
	if o.seen++; o.strays == nil && len(o.ahead) > 0 && o.ahead[0] == name {
		o.ahead, o.agreed = o.ahead[1:], o.seen
	} else {
		o.strays = append(o.strays, name)
	}
	return err
}

// arrange puts a row group's chunks in the table's order, and widens the table's kinds to hold them.
func (o *columnOrder) arrange(chunks []chunk) ([]chunk, error) {
	if o.strays != nil || o.agreed < o.table.leaves {
		if err := o.findPlaces(chunks[o.agreed:]); err != nil {
			return nil, err
		}
		arranged := slices.Clone(chunks[:o.agreed])
		for _, place := range o.places {
			c := chunk{dataType: dataType{kind: continued}}
			if place != none {
				c = chunks[int(o.agreed)+place]
			}
			arranged = append(arranged, c)
		}
		chunks = arranged
	}
	for position, c := range chunks {
		o.table.kinds[position] = max(o.table.kinds[position], c.kind)
	}
	return chunks, nil
}

// findPlaces lets parts differ by an unnamed index of numbers, which pandas stores only for those that were filtered.
func (o *columnOrder) findPlaces(strays []chunk) error {
	if o.places != nil {
		return nil
	}
	wanted, err := o.table.names.Slice(o.agreed, int(o.table.leaves-o.agreed))
	if err != nil {
		return err
	}
	has, lacks := o.table.files[0].Path(), o.table.files[len(o.table.files)-1].Path()
	differ := func(name, has, lacks string) error {
		return fault.New(fault.InvalidData, "%q has a column %q, which %q lacks; a folder is one table, whose parts have the same columns. To read files side by side, name each", has, name, lacks)
	}
	places := map[string][]int{}
	for place, name := range o.strays {
		places[name] = append(places[name], place)
	}
	for i, name := range wanted {
		if len(places[name]) == 0 && isUnnamedIndex(name) && o.table.kinds[int(o.agreed)+i] != textual {
			places[name] = []int{none}
		} else if len(places[name]) == 0 {
			return differ(name, has, lacks)
		}
		o.places, places[name] = append(o.places, places[name][0]), places[name][1:]
	}
	for i, name := range o.strays {
		if len(places[name]) > 0 && (!isUnnamedIndex(name) || strays[i].kind == textual) {
			return differ(name, lacks, has)
		}
	}
	return nil
}
