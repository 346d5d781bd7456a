package text

// role is what becomes of a column's cells.
type role uint8

const (
	numeric   role = iota // spooled, and anything but a number or a missing value is a stray
	ignored               // not looked at
	kept                  // held as text
	candidate             // held and spooled, until it is known whether they are ids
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
	*settings
	// rowRole, unless it is nil, gives the role of a row's cells by the name in nameColumn.
	nameColumn int
	rowRole    func(name string) role
}

// flaw is something wrong with a chunk.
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
	spaced // it has spaces for delimiters
	openQuote
)

// row is a line of data. Lines count from 0 in their chunk.
type row struct {
	line  int
	name  string
	role  role
	words int // among its values
}
