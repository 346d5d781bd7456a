package text

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"

	"github.com/screend/screend/internal/format/source"
)

const (
	clean     = "id,a,b,y\ns1,1.5,-2,7\ns2,0.25,3000,8\ns3,NA,4,9.5\n"
	cleanRead = "ids[s1 s2 s3] a[1.5 0.25 NaN] b[-2 3000 4] +y[7 8 9.5]"
)

func swap(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

var savedForms = map[string]string{
	"clean":                  clean,
	"byte-order mark":        "\ufeff" + clean,
	"UTF-16":                 encode(utf16LE, "\ufeff"+swap(",", "\t", "\n", "\r\n")),
	"UTF-16, big-endian":     encode(utf16BE, "\ufeff"+clean),
	"UTF-16, unmarked":       encode(utf16LE, clean),
	"CRLF":                   swap("\n", "\r\n"),
	"CR":                     swap("\n", "\r"),
	"CR CR LF":               swap("\n", "\r\r\n"),
	"no last line end":       strings.TrimSpace(clean),
	"DOS end of file":        clean + "\x1a",
	"tabs":                   swap(",", "\t"),
	"semicolons":             swap(",", ";"),
	"bars":                   swap(",", "|"),
	"spaces":                 swap(",", " "),
	"aligned":                swap(",", "  \t ", "\n", "  \n  "),
	"padded":                 swap(",", " , "),
	"comma and space":        swap(",", ", "),
	"decimal commas":         swap(",", ";", ".", ","),
	"decimal commas, tabs":   swap(",", "\t", ".", ","),
	"decimal commas, spaces": swap(",", " ", ".", ","),
	"quoted decimal commas":  swap("1.5", `"1,5"`, "0.25", `"0,25"`, "9.5", `"9,5"`),
	"all quoted":             `"` + strings.TrimSuffix(swap(",", `","`, "\n", "\"\n\""), `"`),
	"sep line":               "sep=;\r\n" + swap(",", ";"),
	"title":                  "Assay export, March\n\n" + clean,
	"title one cell short":   "Assay,March,2024\n" + clean,
	"title over spaces":      "My first assay\n" + swap(",", " "),
	"padded title":           "Report,,,\n,,,\n" + clean,
	"export details":         "Exported,2024-01-02,,\nRows,3,,\nBy,me,today,\n" + clean,
	"group names":            "Who,Values,,Outcome\n" + clean,
	"comments":               "# made by \"hand\n#\n" + swap("s2", "# one, \"two, 3, 4\n#later\ns2") + "# end",
	"commented header":       "# about\n# " + clean,
	"hash on the header":     "#" + swap(",", "\t"),
	"code fence":             "```csv\n" + clean + "```\n",
	"empty rows":             "\n" + swap("\n", "\n\n  \n,,,\n"),
	"dashes for units":       swap("y\n", "y\n,-,-,\n"),
	"trailing delimiter":     swap("\n", ",\n"),
	"trailing on rows":       swap("7\n", "7,\n", "8\n", "8,\n", "9.5\n", "9.5,\n"),
	"trailing on header":     swap("y\n", "y,\n"),
	"blank first column":     "," + strings.TrimSuffix(swap("\n", "\n,"), ","),
	"write.table":            swap("id,a,b,y", `"a" "b" "y"`, "s1", `"s1"`, ",", " "),
	"write.table, tabs":      swap("id,", "", ",", "\t"),
	"write.csv":              swap("id", `""`),
	"pandas, saved twice":    swap("id", "Unnamed: 0"),
	"spellings":              swap("1.5", "+15E-1", "0.25", ".25", "-2", "\u22122.", "3000", `"3,000.0"`, ",4", ",4\u00a0"),
	"grouped by spaces":      swap("3000", "3\u202f000"),
}

func TestSavedFormsReadAsTheCleanFile(t *testing.T) {
	for name, data := range savedForms {
		checkReads(t, []example{{name, data, takeY, cleanRead}})
		untaken := strings.Replace(cleanRead, "+", "", 1)
		checkReads(t, []example{{name + ", nothing named", data, none, untaken}})
	}
}

func TestMissingValues(t *testing.T) {
	for _, spelling := range list("", `""`, "NA", "n/a", "NaN", "-nan", "null", "NULL", "None", "#N/A", "<NA>", ".", "?", "-", `\N`) {
		data := strings.ReplaceAll("a,b,y\n@,1,2\n3,@,4\n5,6,@\n", "@", spelling)
		checkReads(t, []example{{spelling, data, takeY, "a[NaN 3 5] b[1 NaN 6] +y[2 4 NaN]"}})
	}
}

var layouts = []example{
	{"no header", "1.5,2\n3,4\n", none, "x0[1.5 3] x1[2 4]"},
	{"no header, taken", "1.5 2 3\n4 5 6\n", source.Request{Take: list("x1")}, "x0[1.5 4] x2[3 6] +x1[2 5]"},
	{"no header, missing first", "NA,2.5\n3,4\n", none, "x0[NaN 3] x1[2.5 4]"},
	{"no header, blank first", ",2.5,1\n3.5,4,2\n", none, "x0[NaN 3.5] x1[2.5 4] x2[1 2]"},
	{"no header, ids", "s1,0.5,2\ns2,3,4\n", none, "ids[s1 s2] x0[0.5 3] x1[2 4]"},
	{"no header, ids and a missing value", "s1,NA\ns2,3\n", takeAll, "ids[s1 s2] +x0[NaN 3]"},
	{"no header, genotypes", "0,1,2\n1,1,0\n", none, "x0[0 1] x1[1 1] x2[2 0]"},
	{"savetxt with a header", "# a b\n1.0e+00 2.0e+00\n", none, "a[1] b[2]"},
	{"savetxt with a comment", "# made on a Monday\n1 2\n", none, "x0[1] x1[2]"},
	{"pandas's numbered columns", "0,1,2\n0.5,1.5,2.5\n", none, "0[0.5] 1[1.5] 2[2.5]"},
	{"pandas's numbered everything", ",0,1\n0,5,6\n1,7,8\n", none, "rows[0 1] 0[5 7] 1[6 8]"},
	{"wavelengths", "400,402,404,406,408\n0.5,0.1,0.3,0.2,0.4\n", none, "400[0.5] 402[0.1] 404[0.3] 406[0.2] 408[0.4]"},
	{"wavelengths and a response", "400.5,401.5,y\n0.5,0.1,3\n", takeY, "400.5[0.5] 401.5[0.1] +y[3]"},
	{"one number a line", "1\n-2.5\nNA\n\"\"\n", takeAll, "+x0[1 -2.5 NaN NaN]"},
	{"one number a line, missing first", "NA\n2\n", takeAll, "+x0[NaN 2]"},
	{"one column", "body weight\n1\n2\n", takeAll, "+body weight[1 2]"},
	{"one column under a title", "Weights\n\ny\n1\n2\n", takeAll, "+y[1 2]"},
	{"one column of words", "arm\nlow dose\nhigh dose\n", source.Request{TakeAll: true, Take: list("arm")}, `+arm["low dose" "high dose"]`},
	{"one column of decimal commas", "y\n1,5\n-2,25\n7,5\n", takeAll, "+y[1.5 -2.25 7.5]"},
	{"one column from write.table", "\"y\"\n\"1\" 5\n\"2\" 6\n", takeAll, "rows[1 2] +y[5 6]"},
	{"one column from write.table, commas", "\"y\"\n\"1\" 5,5\n\"2\" 6,5\n", takeAll, "rows[1 2] +y[5.5 6.5]"},
	{"two columns under a title", "Report\nid,age\ns1,4\ns2,5\n", takeAll, "ids[s1 s2] +age[4 5]"},
	{"two columns under details", "By,me\n,\nid,age\ns1,4\ns2,5\n", takeAll, "ids[s1 s2] +age[4 5]"},
	{"only words", "id,sex\ns1,M\ns2,F\n", takeAll, `ids[s1 s2] +sex["M" "F"]`},
	{"categories that look missing", "er,y\n+,1\n-,-\nNone,3\nNA,4\n", source.Request{Take: list("er", "y")}, `+er["+" "-" "None" ""] +y[1 NaN 3 4]`},
	{"many leading zeros", "a,b\n1,000000000000000000105\n", none, "a[1] b[105]"},
	{
		"faults in columns that go unused", "y\ta\tb\n1\t1,234\tinf\n2\t17\t1\n",
		source.Request{TakeAll: true, Take: list("y"), Response: "y"}, `+y[1 2] +a["1,234" "17"] +b[+Inf 1]`,
	},
	{"logical", "a,b\nTRUE,1\nFalse,2\n", none, "a[1 0] b[1 2]"},
	{"spaces in ids", "id\ty\nSample 1\t2\nSample 2\t3\n", takeAll, "ids[Sample 1 Sample 2] +y[2 3]"},
	{"semicolons in text", "go,a,b\nx;y,1,2\nz;w,3,4\n", source.Request{Exclude: list("go"), KnownIDs: list("q")}, "a[1 3] b[2 4]"},
	{"quotes", "id,\"a,\"\"b\"\"\",5\" disk\n\"s\n1\",1,2\n", none, "ids[s\n1] a,\"b\"[1] 5\" disk[2]"},
	{"R's escaped quotes", "\"a \\\"b\\\" c\" \"d\"\n\"s1\" 1 2\n", none, `ids[s1] a "b" c[1] d[2]`},
	{"ids with a hash", "id,a,b\n#1,1,2\n#2,3,4\n", none, "ids[#1 #2] a[1 3] b[2 4]"},
	{"an unnamed column", "a,,c\n1,2,3\n", none, "a[1] x1[2] c[3]"},
	{"thousands", "a\tb\n1,234\t2.5\n", options("", "point", ""), "a[1234] b[2.5]"},
	{"thousands by points", "a;b\n1.234;2.000,5\n", options("", ",", ""), "a[1234] b[2000.5]"},
	{"a chosen delimiter", "a:b\n1:2\n", options(":", "", ""), "a[1] b[2]"},
	{"Windows-1252", encode(charmap.Windows1252, "größe,y\n1,2\n"), source.Request{Take: list("größe")}, "y[2] +größe[1]"},
	{"Shift JIS", encode(japanese.ShiftJIS, "表示,y\n1,2\n"), options("", "", "cp932"), "表示[1] y[2]"},
	{"a stray byte", "id,a\nZoë L\xe9a,1\n", none, "ids[Zoë Léa] a[1]"},
	{"decomposed accents", "id,a\ne\u0301,1\n", none, "ids[é] a[1]"},
}

func TestLayouts(t *testing.T) { checkReads(t, layouts) }

func knowing(ids ...string) source.Request { return source.Request{KnownIDs: ids} }

var idRules = []example{
	{"numbers are a feature", "n,a\n7,1\n9,2\n", none, "n[7 9] a[1 2]"},
	{"named", "a,n\n1,07\n2,9\n", source.Request{ID: "n"}, "ids[07 9] a[1 2]"},
	{"named in the other file", "s,a\nu,1\nv,2\n", source.Request{ID: "n"}, "ids[u v] a[1 2]"},
	{"named beside row numbers", ",n,a\n1,u,5\n2,v,6\n", source.Request{ID: "n"}, "ids[u v] a[5 6]"},
	{"matched", "n,a\n7,1\n9,2\n", knowing("9", "7"), "ids[7 9] a[1 2]"},
	{"matched, mixed", "n,a\n01005,1\nLAL4,2\n", knowing("LAL4", "01005"), "ids[01005 LAL4] a[1 2]"},
	{"matched beside row numbers", ",n,a\n1,u,5\n2,v,6\n", knowing("v", "u"), "ids[u v] a[5 6]"},
	{"matched in the last column", "a,n\n5,u\n6,v\n", knowing("v", "u"), "ids[u v] a[5 6]"},
	{"counts that share values with ids", "n,a\n1,1\n2,2\n1,3\n2,4\n", knowing("1", "2", "3", "4"), "n[1 2 1 2] a[1 2 3 4]"},
	{"zero-padded", "n,a\n01005,1\n04006,2\n44001,3\n", none, "ids[01005 04006 44001] a[1 2 3]"},
	{"one stray zero", "n,a\n05,1\n12,2\n", none, "n[5 12] a[1 2]"},
	{"all missing", "n,a\nNA,1\nNA,2\n", none, "n[NaN NaN] a[1 2]"},
	{"taken", "sex,a\nM,1\nF,2\n", source.Request{Take: list("sex")}, `a[1 2] +sex["M" "F"]`},
	{"excluded", "batch,a\nu,1\nu,2\n", source.Request{Exclude: list("batch")}, "a[1 2]"},
	{"excluded, but matching", "n,a\nu,1\nv,2\n", source.Request{Exclude: list("n"), KnownIDs: list("v", "u")}, "ids[u v] a[1 2]"},
	{"row names with gaps", ",a\n2,1\n5,2\n", none, "ids[2 5] a[1 2]"},
	{"left to the caller", "n,y\n01005,1\nLAL4,2\n", takeAll, `+n["01005" "LAL4"] +y[1 2]`},
}

func TestIDs(t *testing.T) { checkReads(t, idRules) }

const (
	gct12 = "#1.2\n2\t2\nName\tDescription\ts1\ts2\ng1\tthe first\t1\t2\ng2\tna\t3\t4\n"
	gct13 = "#1.3\t\t\n2\t2\t2\t2\nid\tsymbol\tsize\ts1\ts2\ny\tna\tna\t7\t8\narm\tna\tna\tA\tB\ng1\tTP53\t9\t1\t2\ng2\tMYC\t9\t3\t4\n"
	geo   = "!Series_title\t\"A 5\" \"study\"\n\n!Sample_title\t\"a\"\t\"b\"\n!series_matrix_table_begin\n" +
		"\"ID_REF\"\t\"s1\"\t\"s2\"\n\"g1\"\t1\t2\n\"g2\"\t3\t4\n!series_matrix_table_end\n"
)

var transposed = []example{
	{"asked for", "gene,s1,s2\ng1,1,2\ng2,3,4\n", transpose, "ids[s1 s2] g1[1 2] g2[3 4]"},
	{"inferred", ",s1,s2\ng1,1,2\n", knowing("s2", "s1", "s9"), "ids[s1 s2] g1[1 2]"},
	{"inferred from numeric ids", "g,101,205,33\ng1,1,2,3\n", knowing("33", "101", "205"), "ids[101 205 33] g1[1 2 3]"},
	{"not inferred from numbered columns", "0,1,2\n.5,.5,.5\n", knowing("0", "1", "2"), "0[0.5] 1[0.5] 2[0.5]"},
	{"not inferred for a square table", ",u,v\nu,1,2\nv,3,4\n", knowing("u", "v"), "ids[u v] u[1 3] v[2 4]"},
	{"write.table", "s1 s2\ng1 1 2\n", transpose, "ids[s1 s2] g1[1 2]"},
	{"write.table with numeric ids", "101 205\ng1 1 2\ng2 3 4\n", transpose, "ids[101 205] g1[1 2] g2[3 4]"},
	{"numeric names", "entrez,s1,s2\n7157,1,2\n672,3,4\n", transpose, "ids[s1 s2] 7157[1 2] 672[3 4]"},
	{"no names", "s1,s2\n1,2\n3,4\n", transpose, "ids[s1 s2] x0[1 2] x1[3 4]"},
	{"no header", "g1,1.5,2\ny,3,4\n", source.Request{FeaturesInRows: true, Take: list("y")}, "g1[1.5 2] +y[3 4]"},
	{"only numbers", "1.5,2\n3,4\n", transpose, "x0[1.5 2] x1[3 4]"},
	{
		"taken and excluded", "gene,symbol,s1,s2\nsex,,M,F\ng1,TP53,1,2\nnote,,a,b\n",
		source.Request{FeaturesInRows: true, Take: list("sex"), Exclude: list("note", "symbol")}, `ids[s1 s2] g1[1 2] +sex["M" "F"]`,
	},
	{"ids in a row", ",V1,V2\nwho,u,v\ng1,1,2\n", source.Request{FeaturesInRows: true, ID: "who"}, "ids[u v] g1[1 2]"},
	{"GCT 1.2", gct12, none, "ids[s1 s2] g1[1 2] g2[3 4]"},
	{"GCT 1.3", gct13, takeY, "ids[s1 s2] g1[1 2] g2[3 4] +y[7 8]"},
	{"GEO", geo, none, "ids[s1 s2] g1[1 2] g2[3 4]"},
}

func TestFeaturesInRows(t *testing.T) { checkReads(t, transposed) }

func TestGuessesAreNoted(t *testing.T) {
	for _, e := range []example{
		{"title", "Report\n\n" + clean, none, `line 3|"Report"`},
		{"code page", "gr\xf6\xdfe,y\n1,2\n", none, "größe|--encoding"},
		{"commas", "a;b\n7;1,234\n8;2,500\n", none, `"1,234"|--decimal`},
		{"points", "a;b\n1.234;25\n", none, `"1.234"|--decimal`},
		{"orientation", ",s1,s2\ng1,1,2\n", knowing("s1", "s2"), "each row"},
		{"a state or a summary", "id,a,b\nND,1,2\nSD,3,5\n", none, `"SD", was used as a sample`},
		{"summaries", "g,s1,s2\ng1,1,2\nMean,1,2\nSD,0,0\n", transpose, `--exclude "Mean"`},
		{"totals", "g,s1,s2\ng1,1,2\nTotal,1,2\n", transpose, `--exclude "Total"`},
		{"open end", "a,b\n1,2\n3,", none, "cut off"},
		{"hash", swap("s2", "#s2"), none, "line 3"},
		{"numeric header", "0,1,2\n0.5,1.5,2.5\n", none, "line 1|header"},
	} {
		got, err := load(e.data, e.request, 0)
		if err != nil {
			t.Fatalf("%s: %v", e.name, err)
		}
		checkMentions(t, e.name, got.Notes, e.want)
	}
	if got, _ := load(clean, takeY, 0); len(got.Notes) > 0 {
		t.Errorf("a clean file has notes: %q", got.Notes)
	}
}

func TestTakenColumnsDescribeTheirText(t *testing.T) {
	got, err := load("a,y\n1,2\n\n3,4..2\n5,6\n", source.Request{Take: list("y", "b")}, 0)
	if err != nil {
		t.Fatal(err)
	}
	if v := got.Taken[0]; v.Numbers != nil || v.NumericCells != 2 || v.FirstText != "4..2" || v.FirstTextAt != "line 4" {
		t.Errorf("y is %+v", v)
	}
	if len(got.Absent) != 1 || got.Absent[0].Name != "b" {
		t.Errorf("absent: %v", got.Absent)
	}
}
