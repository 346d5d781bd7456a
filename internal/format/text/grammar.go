package text

// role is what becomes of a column's cells.
type role uint8

const (
	numeric   role = iota // spooled, and anything but a number or a missing value is an error
	ignored               // not looked at
	kept                  // held as text
	candidate             // held and spooled, until it is known whether they are ids
	naming                // the name of the row's feature
)

// special is a column that is not simply numeric.
type special struct {
	column int
	role   role
}

// grammar is all that parsing a chunk needs. It is read-only by then.
type grammar struct {
	*layout
	specials []special // in order
	decimal  byte
	// rowRole gives the role of a named row's cells, when features are in rows.
	rowRole func(name string) role
}

// flaw is the first thing wrong with a chunk.
type flaw struct {
	kind         flawKind
	line, column int
	text         string
	row          string // its name, when features are in rows
}

type flawKind uint8

const (
	notNumber flawKind = iota
	infinite
	wrongWidth // column holds the number of cells
	cutOff
	openQuote
)

// row is a line of data. Lines count from 0 in their chunk.
type row struct {
	line int
	name string
	role role
}
