package cli

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var suggestion = regexp.MustCompile(`(?:give|with|or|file's) (--[a-z-]+)(?: ("(?:[^"\\]|\\.)*"|-?\d[\d,-]*\d|(?:point|comma|PHENO1)\b))?`)

// adviceIn lists the flags that a message suggests, each with its value if it names one.
func adviceIn(message string) (flags []string) {
	for _, match := range suggestion.FindAllStringSubmatch(message, -1) {
		flag, value := match[1], match[2]
		if unquoted, err := strconv.Unquote(value); err == nil {
			value = unquoted
		}
		flags = append(flags, strings.TrimSuffix(flag+"="+value, "="))
	}
	return flags
}

// Each case is one of the readers' errors that suggest a flag. Where only the user can know its value, fill has it.
func TestAdviceGetsPastItsError(t *testing.T) {
	mixed, err := filepath.Abs("../format/columnar/testdata/pyarrow.parquet")
	must(t, err)
	upright := func(header, row string) files { return files{"t": header + sampleRows(row)} }
	inRows := "gene" + sampleNames + geneRows(",", "g#", "")
	for _, c := range []struct {
		says       string
		files      files
		call, fill string
	}{
		{"text in 3 columns", files{"t": `site,id,"a,b",g0,g1,g2,g3,g4,note` + sampleRows("p,s#,q#,{genes},r")}, "t --y=y.csv", ""},
		{"text in 1 column", upright(",site,g0,g1,g2,g3,g4", "s#,p,{genes}"), "t --y=y.csv", ""},
		{"text in 2 rows", files{"t": inRows + "|sex" + strings.Repeat(",m", studied) + "|arm" + strings.Repeat(",a", studied)}, "t --y=y.csv", ""},
		{"text in 2 columns", files{"t": "gene,chr,count" + sampleNames + geneRows(",", "g#,1,4", "") + strings.ReplaceAll(geneRows(",", "h#,X,3;2", ""), ",2", ",3")}, "t --y=bare.csv --features-in-rows", ""},
		{`such as "X"`, files{"t": "gene,chr" + sampleNames + geneRows(",", "g#,1", "") + geneRows(",", "h#,X", "")}, "t --y=bare.csv --features-in-rows", ""},
		{"if each row is a feature", files{"t": "gene,about" + sampleNames + geneRows(",", "g#,text", "")}, "t --y=bare.csv", ""},
		{`"x" is not a number`, files{"t": strings.Replace(inRows, ",41,", ",x,", 1)}, "t --y=y.csv", ""},
		{"is infinite", files{"t": strings.Replace(inRows, ",41,", ",inf,", 1)}, "t --y=y.csv", ""},
		{"which is not a number", files{"t": "n,g0,g1,g2,g3,g4" + strings.Replace(sampleRows("#,{genes}"), "|3,", "|3b,", 1)}, "t --y=bare.csv", ""},
		{"among numbers", files{"t": "id,y" + strings.Replace(sampleRows("s#,{y}"), fmt.Sprint(outcomeOf(0)), "lost", 1)}, "x.csv --y=t", ""},
		{"not numbers in 4 columns", nil, mixed + " --response=f64", ""},
		{"may mark decimals or thousands", upright("id\ty", "s#\t{age},250"), "x.csv --y=t", ""},
		{"disagree on the decimal mark", files{"t": "id;y" + sampleRows("s#;{age},250") + "|z;1.000"}, "x.csv --y=t", ""},
		{"one number or two", files{"t": sampleRows("{age},5")[1:]}, "x.csv --y=t", ""},
		{"cells but line", files{"t": "who,what,where:g:y|s,1,2,3:4:5.5" + sampleRows("s#,1,2:{age}:{y}")}, "t --response=y", "--delimiter=:"},
		{"the only column holds text", files{"t": "id:g,h:y" + sampleRows("s#:{age}:{y}")}, "t --response=y", "--delimiter=:"},
		{"has no samples", files{"t": strings.ReplaceAll(inRows, ",", ":")}, "t --response=g1 --features-in-rows", "--delimiter=:"},
		{"is not UTF-8", upright("id,\xf0\xee\xf1\xf2", "s#,{y}"), "x.csv --y=t", "--encoding=windows-1251"},
		{"there is no response", nil, "both.csv", "--response=y --y=y.csv"},
		{"has several columns", nil, "x.csv --y=both.csv", "--response=y"},
		{"no column left to be the response", nil, "x.csv --y=both.csv --covariates=y,age", "--response=g0"},
		{"is the only column", nil, "x.csv --y=y.csv --covariates=y", "--response=g0"},
		{"a row has that name", files{"t": inRows}, "t --response=g1", ""},
		{"if each row of DATA is a feature", files{"t": inRows}, "t --y=bare.csv", ""},
		{"its header has some of them", files{"t": "gene" + each(",%d", 1, studied+1) + geneRows(",", "g#", ""), "u": "n,y" + sampleRows("#,{y}")}, "t --y=u --id=n", ""},
		{"if these are not ids", upright("site,g0,g1,g2,g3,g4", "p,{genes}"), "t --y=bare.csv", ""},
		{"but those of its column", upright("site,y,who", "p,{y},s#"), "x.csv --y=t --response=y", ""},
		{"holds the sample ids of", upright("y,who", "{y},s#"), "x.csv --y=t --response=y", ""},
		{"does match", upright("tube,y,who", "t#,{y},s#"), "x.csv --y=t --response=y", ""},
		{"to match rows by position", upright("n,y", "7#,{y}"), "x.csv --y=t --response=y", ""},
		{"fit both", files{"t": ",g|1,5|2,7|3,4|4,1", "u": ",rank,y|1,3,1.5|2,1,2|3,2,5|4,4,3"}, "t --y=u --response=y", ""},
		{"may be ids or a covariate", files{"t": "g0,g1,g2,g3,g4" + sampleRows("{genes}"), "c": "n,age" + sampleRows("7#,{age}")}, "t --y=bare.csv --covariates-from=c", ""},
		{"if its rows are the covariates", files{"c": "id" + sampleNames + "|age" + across(",", ageOf) + "|bmi" + across(",", outcomeOf)}, "x.csv --response=g0 --covariates-from=c", ""},
		{"has no phenotype", files{"g.fam": sampleRows("0 s# 0 0 1 -9")[1:], "g.bim": "1 v 0 1 A G", "g.bed": "\x6c\x1b\x01\x38\x2f\xb2"}, "g.bed", "--y=y.csv"},
	} {
		t.Run(c.says, func(t *testing.T) {
			enterStudy(t, c.files)
			call := strings.Fields("run --sigma=1 -k1 " + c.call)
			first := screenctl(t, call...)
			advice := adviceIn(first.errs)
			if first.code == exitResult || !strings.Contains(first.errs, c.says) || len(advice) == 0 {
				t.Fatalf("got %+v", first)
			}
			for _, flag := range advice {
				name, _, _ := strings.Cut(flag, "=")
				if slices.ContainsFunc(call, func(given string) bool { return given == name || strings.HasPrefix(given, name+"=") }) {
					t.Errorf("%s was given, and is suggested: %s", name, first.errs)
				}
				for value := range strings.FieldsSeq(c.fill) {
					if strings.HasPrefix(value, flag+"=") {
						flag = value
					}
				}
				if o := screenctl(t, append(call, flag)...); o.code != exitResult && (strings.Contains(o.errs, c.says) || strings.Contains(o.errs, "--help") || len(advice) == 1) {
					t.Errorf("after %s, %s gives %s", first.errs, flag, o.errs)
				}
			}
		})
	}
}

func TestErrorsPointToTheCause(t *testing.T) {
	paths := "Geneid,Chr,Start,End,Strand,Length" + each(",bam/s%d.sorted.bam", 0, studied) + geneRows(",", "g#,1,5,9,+,4", "")
	enterStudy(t, files{"paths": paths, "lfq": "protein,about" + each(",LFQ s%d", 0, studied) + geneRows(",", "g#,text", "")})
	refuse(t, exitFailure, `the prefix "bam/" and the suffix ".sorted.bam"`, "run", "paths", "--y=y.csv")
	refuse(t, exitFailure, `the prefix "LFQ "`, "run", "lfq", "--y=y.csv")
	refuse(t, exitFailure, `"S0" and "s0"`, "run", save(t, "upper", strings.ReplaceAll(",gene"+strings.ToUpper(sampleNames)+geneRows(",", "#,g#", ""), "|", "\n")), "--y=y.csv")
	refuse(t, exitWrongCall, "--covariates-from", "run", "x.csv", "--y=y.csv", "--y=both.csv")
	refuse(t, exitFailure, "line 4 has spaces between its cells", "run", save(t, "t", "a\tb\ty\n1\t2\t3\n4\t5\t6\n7 8 9"), "--response=y")
	if o := screenctl(t, "run", "paths", "--y=bare.csv", "--features-in-rows", "--exclude=bam/s1*"); o.code == exitResult || strings.Contains(o.errs, "--features-in-rows") {
		t.Errorf("got %+v", o)
	}
}
