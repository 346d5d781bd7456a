package text

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/formattest"
	"github.com/screend/screend/internal/format/source"
)

var badFiles = []example{
	{"typo", swap("3000", "4..2"), none, `line 3|"b"|"4..2"`},
	{"typo after a quoted line end", swap("s1", "\"s\r\n1\"", "3000", "x"), none, "line 4"},
	{"typo in the first column", "a,b\n1,2\n4..2,3\n", none, `line 3|"a"|"4..2"`},
	{"typo among missing values", "a,b\nNA,2\n4..2,3\nNA,4\n", none, `line 3|"a"|"4..2"`},
	{"typo in the first row", "a,b\nx,y\n1,2\n3,4\n", none, `line 2|"y"`},
	{"typo in the first row, no header", "1.5,4..2,3\n4,5,6\n", none, `line 1|"x1"|"4..2"`},
	{"typo in the first cell, no header", "4..2,1,3\n4,5,6\n", none, `line 1|"x0"|"4..2"`},
	{"typo among genotypes, no header", "0,1,x,2,1\n0,1,1,2,0\n", none, `line 1|"x"`},
	{"typo in a row", "g,s1,s2\ng1,1,2\ng2,3,x\n", transpose, `line 3|"g2"|"s2"|"x"`},
	{"text column", "a,sex,b\n1,M,2\n3,F,4\n", none, `line 2|holds text|--exclude "sex"`},
	{"text first column beside the ids", "sex,n,b\nM,u,2\nF,v,4\n", source.Request{ID: "n"}, `--exclude "sex"`},
	{"text column beside row numbers", ",sex,a,b\n1,M,2,1\n2,F,4,1\n", none, `--exclude "sex"`},
	{"units", swap("y\n", "y\n,kg,cm,s\n"), takeY, `line 2|"kg"`},
	{"totals", clean + "Total,1.75,3002,24.5\n", none, `line 5|"Total"`},
	{"several summaries", clean + "Average,1,2,3\nSD,1,2,3\nchecked,1,2,3\n", none, `line 5|"Average"`},
	{"short summaries", clean + "Min,1,2,3\nMax,1,2,3\n", none, `line 6|"Max"`},
	{"repeated header", clean + clean, none, "line 5 repeats the header"},
	{"spreadsheet error", "a,b\n1,2\n#DIV/0!,x\n", none, "line 3"},
	{"hexadecimal", swap("3000", "0x10"), none, `"0x10"`},
	{"infinity", swap("3000", "-Inf"), none, `line 3|"b"|infinite`},
	{"overflow", swap("3000", "1e999"), none, "infinite"},
	{"infinite first column", "a,b\n1,2\ninf,3\n", none, "line 3|infinite"},
	{"NULs", swap("3000", "\x00\x00"), none, "line 3"},
	{"short row", swap(",3000", ""), none, "line 3 has 3 cells|4"},
	{"short first row", swap(",-2", ""), none, "line 2 has 3 cells"},
	{"short first row, no header", "1,2\n3,4,5\n6,7,8\n", none, "cells"},
	{"short first row with an id, no header", "s1,2\ns2,4,5\ns3,7,8\n", none, "cells"},
	{"long row", swap("3000", "3,000"), none, "line 3 has 5 cells"},
	{"header lacks a name", "a,b\n1.5,2,3\n2.5,4,5\n", none, "line 2 has 3 cells|line 1 has 2"},
	{"header has a name too many", "id,a,b,c\ns1,1,2\ns2,3,4\ns3,5,6\n", none, "3 cells|line 1 has 4"},
	{"header lacks two names", "a b c\n1 2 3 4 5\n1 2 3 4 5\n", none, "5 cells|line 1 has 3"},
	{"cut off", strings.TrimSuffix(clean, ",9.5\n"), none, "line 4|cut off"},
	{"cut off in quotes", clean + `"s4`, none, "line 5|quote"},
	{"stray quotes", swap("s1", `"s1`, "s3", `"s3`), none, "line 2|quote"},
	{"endless cell", clean + strings.Repeat("x", 3*longestCell), none, "line 5|MiB"},
	{"empty", "", none, "empty"},
	{"only comments", "# a\n\n", none, "comments"},
	{"only a header", "a,b\n", none, "no rows"},
	{"repeated response", "y,a,y\n1,2,3\n", takeY, `"y"|twice`},
	{"both marks", "a;b\n1,5;2\n3;4.5\n", none, `line 3|"4.5"|"1,5"|--decimal`},
	{"both marks in the response", "a;b;y\n1;2;1,5\n3;4;4.5\n", takeY, "--decimal"},
	{"decimals or thousands", "a\tb\n1\t1,234\n2\t17\n", none, `line 2|"1,234"|--decimal`},
	{"decimals or thousands in a lone response", "y\n\"1,234\"\n17\n", takeAll, `"1,234"|--decimal`},
	{"one number or two", "1,5\n7,25\n", takeAll, `"1,5"|--decimal|--delimiter`},
	{"the wrong mark", "a;b\n1;2.5\n", options("", "comma", ""), `"2.5"|--decimal`},
	{"Cyrillic", encode(charmap.Windows1251, "рост,y\n1,2\n"), none, "line 1|--encoding"},
	{"workbook", "PK\x03\x04\x14\x00", none, "Excel"},
	{"binary", strings.Repeat("\x01\x02\x03a", 50), none, "neither text"},
	{"GCT cut off", strings.Replace(gct12, "2\t2", "2000000000\t2", 1), none, "2 rows|2000000000"},
	{"GCT claims columns", strings.Replace(gct12, "2\t2", "2\t2000000000", 1), none, "line 3|4 cells"},
	{"GCT claims annotations", strings.Replace(gct13, "2\t2\t2\t2", "2\t2\t2\t2000000000", 1), none, "cut off"},
	{"GCT without counts", "#1.2\nName\tDescription\ts1\n", none, "line 2|counts"},
	{"GEO cut off", strings.TrimSuffix(geo, geoEnd+"\n"), none, "cut off"},
	{"GEO without a table", "!Series_title\tx\n", none, geoBegin},
	{"GEO with an empty table", geoBegin + "\nID_REF\ts1\n" + geoEnd + "\n", none, "supplementary"},
}

func TestBadFilesNameThePlaceAndTheCure(t *testing.T) {
	for _, e := range badFiles {
		got, err := load(e.data, e.request, 0)
		if fault.ReasonOf(err) != fault.InvalidData {
			t.Errorf("%s: got %v, %v", e.name, got, err)
			continue
		}
		checkMentions(t, e.name, err.Error(), `"t.csv"|`+e.want)
	}
}

func TestUnknownOptionsAreAWrongCall(t *testing.T) {
	for flag, request := range map[string]source.Request{
		"--delimiter": options("5", "", ""), "--decimal": options("", ";", ""), "--encoding": options("", "", "morse"),
	} {
		if err := CheckOptions(request.Text); fault.ReasonOf(err) != fault.InvalidOption || !strings.Contains(formattest.Spelled(err), flag) {
			t.Errorf("%s: %v", flag, err)
		}
	}
}
