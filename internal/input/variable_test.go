package input

import "testing"

func TestWeightsAndEvents(t *testing.T) {
	weighted, timed := Options{Response: "v", Weights: "w"}, Options{Event: "e"}
	for name, s := range map[string]scene{
		"weights in DATA":       {data: "v,w,g|1,2,.1|2,NA,.2|3,.5,.4", options: weighted, model: "[1 NaN 3] weights[2 NaN 0.5] p=1"},
		"weights by id":         {data: named, y: "id,w,v|c,3,3|a,1,1|b,2,2", options: weighted, model: "[1 2 3] weights[1 2 3] p=2"},
		"weights and covariate": {data: "v,w,g|1,2,.1|2,1,.2", options: Options{Response: "v", Weights: "w", Covariates: []string{"w"}}, model: "[1 2] w[2 1] weights[2 1] p=1"},
		"0 drops a level": {data: "v,w,g,s|1,1,.1,b|2,0,.2,a|3,1,.4,c", options: Options{Response: "v", Weights: "w", Covariates: []string{"s"}},
			model: "[1 NaN 3] s=c[0 0 1] weights[1 NaN 1] p=1", says: "2 levels"},
		"negative weight":   {data: "v,w,g|1,2,.1|2,-1,.2", options: weighted, says: `"x.csv", line 3: the column "w" has -1, and a weight must be a finite number that is not negative`},
		"infinite weight":   {data: "v,w,g|1,Inf,.1|2,1,.2", options: weighted, says: `line 2: the column "w" has +Inf, and a weight must be a finite number that is not negative`},
		"text weight":       {data: "v,w,g|1,2,.1|2,high,.2", options: weighted, says: `line 3: the column "w" has "high"`},
		"infinite response": {data: "v,g|1,.1|inf,.2", options: Options{Response: "v"}, says: `line 3: the column "v" has an infinite`},
		"1 and 2":           {data: named, y: "id,v,e|a,1,2|b,2,1|c,3,NA", options: timed, model: "[1 2 NaN] event[2 1 NaN] p=2", says: "taken to be"},
		"logical":           {data: named, y: "id,v,e|a,1,TRUE|b,2,FALSE|c,3,TRUE", options: timed, model: "[1 2 3] event[1 0 1] p=2", says: "taken to be"},
		"words":             {data: named, y: "id,v,e|a,1,dead|b,2,alive|c,3,dead", options: timed, says: `line 2: the column "e" has "dead", and an event is 1 or TRUE`},
		"three states":      {data: named, y: "id,v,e|a,1,0|b,2,1|c,3,2", options: timed, says: `line 4: the column "e" has 2`},
		"PLINK keeps zeros": {data: named, y: "#IID v e|a 1.5 0|b 2 1|c 3 0", options: timed, model: "[1.5 2 3] event[0 1 0] p=2", says: "0 is read as a control"},
		"PLINK's coding":    {data: named, y: "#IID v e|a 1.5 0|b 2 1|c 3 2", options: timed, model: "[NaN 2 3] event[NaN 0 1] p=2", says: "0 (1 sample) is missing"},
		"PLINK's cases":     {data: named, y: "#IID v|a 2|b 1|c -9", model: "[1 0 NaN] p=2", says: "2 (case, 1 sample)"},
		"PLINK's counts":    {data: named, y: "#IID v|a 0|b 1|c 3", model: "[0 1 3] p=2"},
		"event is response": {data: named, y: "id,e|a,1|b,0|c,1", options: timed, says: "the only column"},
	} {
		t.Run(name, s.play)
	}
}
