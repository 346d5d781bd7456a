// Package headers tells from a table's header which of its columns are values.
package headers

// Layout is a kind of table that is known by how its header starts. The columns after those are values.
type Layout struct {
	Name   string
	Header []Column
	// InRows says that each row is a feature.
	InRows bool
	// Paired says that a sample's column is named FID_IID.
	Paired bool
	// Missing lists words that stand for a missing number.
	Missing []string
}

// Column is one of a layout's first columns.
type Column struct {
	// Spellings are its names, between bars, in any case and with or without a leading "#".
	// A "*" is any column of text, and an empty spelling lets the column be absent.
	Spellings string
	Role      Role
	// Missing lists numbers that stand for a missing value in it.
	Missing []float64
}

// Role is what a column holds.
type Role uint8

// The roles.
const (
	Values     Role = iota
	Annotation      // never a feature or a sample; with samples in rows, it can be a variable of the model
	Names           // of the features, when they are in rows
	Family          // with samples in rows, as are the rest
	ID
	Phenotype // an annotation that may be in PLINK's case/control coding
)

// layouts are tried in order. A new one needs only its entry here.
var layouts = []Layout{
	{Name: "a PLINK .raw file", Header: []Column{
		{"FID|", Family, nil}, {"IID", ID, nil}, {"SID|", Annotation, nil}, {"PAT", Annotation, nil}, {"MAT", Annotation, nil},
		{"SEX", Annotation, []float64{0, -9}}, {"PHENOTYPE", Phenotype, []float64{-9}},
	}},
	{Name: "a table of PLINK's samples", Header: []Column{{"FID", Family, nil}, {"IID", ID, nil}}},
	{Name: "a PLINK .traw file", InRows: true, Paired: true, Header: []Column{
		{"CHR", Annotation, nil}, {"SNP", Names, nil}, {"(C)M|CM|X.C.M", Annotation, nil}, {"POS", Annotation, nil},
		{"COUNTED", Annotation, nil}, {"ALT", Annotation, nil},
	}},
	{Name: "featureCounts' output", InRows: true, Header: []Column{
		{"Geneid", Names, nil}, {"Chr", Annotation, nil}, {"Start", Annotation, nil}, {"End", Annotation, nil},
		{"Strand", Annotation, nil}, {"Length", Annotation, nil},
	}},
	{Name: "a QTL BED file", InRows: true, Header: []Column{
		{"chr|chrom|chromosome", Annotation, nil}, {"start|chromStart", Annotation, nil}, {"end|chromEnd", Annotation, nil},
		{"id|pid|gene|gene_id|phenotype_id|TargetID|name|*|", Names, nil},
		{"gid|group|group_id|info|length|score|", Annotation, nil}, {"strand|strd|", Annotation, nil},
	}},
	{Name: "a cBioPortal table", InRows: true, Header: []Column{
		{"Entrez_Gene_Id|", Annotation, nil}, {"Hugo_Symbol", Names, nil}, {"Entrez_Gene_Id|", Annotation, nil},
	}},
	{Name: "a cBioPortal table", InRows: true, Header: []Column{{"Entrez_Gene_Id", Names, nil}}},
	{Name: "a cBioPortal clinical table", Header: []Column{{"PATIENT_ID|SAMPLE_ID|OTHER_PATIENT_ID|OTHER_SAMPLE_ID", Values, nil}}, Missing: []string{
		"[Not Available]", "[Not Applicable]", "[Not Evaluated]", "[Unknown]", "[Discrepancy]", "[Pending]", "[Completed]",
	}},
}
