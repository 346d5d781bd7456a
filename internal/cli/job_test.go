package cli

import (
	"strings"
	"testing"
)

func TestProducersGetTheAnswerOfOneRun(t *testing.T) {
	c := enterCohort(t)
	server := startServer(t)
	save(t, "a.csv", c.csv(0, 40))
	save(t, "b.csv", c.csv(40, features))
	model := []string{"--y=y.csv", "--method=omp", "-k3", "--sigma=1", "--contenders=3"}

	id := succeed(t, append([]string{"job", "create", server, "a.csv"}, model...)...)
	if list := succeed(t, "job", "list", server); !strings.Contains(list, id) || !strings.Contains(list, "pass 1") {
		t.Errorf("the list is %s", list)
	}
	passes := 0
	for state := "again"; state == "again"; passes++ {
		if count := succeed(t, "job", "push", server, id, "b.csv", "--first-index=1000"); count != "50" {
			t.Fatalf("push prints %q", count)
		}
		refuse(t, exitFailure, "", "job", "finish", server, id, "--columns=90")
		if status := succeed(t, "job", "show", server, id); !strings.Contains(status, "50 columns: 1000-1049") {
			t.Errorf("the status is %s", status)
		}
		succeed(t, "job", "push", server, id, "a.csv")
		state = succeed(t, "job", "finish", server, id, "--columns=90")
	}
	shown := decode[struct{ Result answer }](t, succeed(t, "job", "show", server, id, "--format=json"))
	wantClose(t, shown.Result, solve(t, append(model, "a.csv", "b.csv")...), "name", 1e-9)
	if passes < 2 || shown.Result.Passes != passes {
		t.Errorf("the script made %d passes and the job %d; want the same, and several", passes, shown.Result.Passes)
	}
	if state := succeed(t, "job", "finish", server, id, "--columns=90"); state != "done" {
		t.Errorf("finishing again prints %q", state)
	}

	succeed(t, "job", "delete", server, id)
	refuse(t, exitFailure, "job", "job", "show", server, id)
	if list := succeed(t, "job", "list", server, "--format=json"); !strings.Contains(list, `"jobs": []`) {
		t.Errorf("the list is %s", list)
	}
}

func TestPushGuards(t *testing.T) {
	c := enterCohort(t)
	server := startServer(t)
	save(t, "a.csv", c.csv(0, 40))

	inOrderOfY := succeed(t, "job", "create", server, "--y=y.csv")
	refuse(t, exitFailure, "samples", "job", "push", server, inOrderOfY, "a.csv")

	id := succeed(t, "job", "create", server, "--y=y.csv", "a.csv")
	refuse(t, exitFailure, "pass", "job", "push", server, id, "a.csv", "--pass=2")
	refuse(t, exitFailure, "no result yet", "job", "show", server, id, "--format=csv")
	succeed(t, "job", "push", server, id, "a.csv")
	o := screenctl(t, "job", "push", server, id, "a.csv", "--first-index=30", "--format=json")
	if counts := decode[map[string]int](t, o.out); counts["columns_added"] != 30 || counts["columns_received"] != 70 || !strings.Contains(o.errs, "10 of these 40") {
		t.Errorf("an overlapping push gives %+v", o)
	}
}

func TestTheFirstPushFixesTheOrderOfAJobWithoutIDs(t *testing.T) {
	t.Chdir(t.TempDir())
	server := startServer(t)
	save(t, "y.csv", "v\n1\n2\n4\n3\n")
	save(t, "a.csv", "id,g\na,1\nb,2\nc,4\nd,8\n")
	save(t, "b.csv", "id,h\nd,1\nc,5\nb,4\na,8\n")
	id := succeed(t, "job", "create", server, "--y=y.csv", "-k1", "--sigma=1")
	succeed(t, "job", "push", server, id, "a.csv")
	refuse(t, exitFailure, `"b.csv" has 4 samples, with the ids "d", "c", "b"`, "job", "push", server, id, "b.csv", "--first-index=1")
}

func TestTheTableNamesTheModel(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "x.csv", "v,age,g,h\n1,3,1,2\n2,1,2,7\n4,4,4,1\n3,1,8,8\n7,5,3,2\n")
	table := succeed(t, "run", "x.csv", "--response=v", "--covariates=age", "-k1", "--sigma=1", "--no-intercept", "--no-standardize")
	const want = `The response is "v" in "x.csv", with the covariate "age". There is no intercept. Columns were not standardized`
	if !strings.Contains(strings.Join(strings.Fields(table), " "), want) {
		t.Errorf("the table is %s", table)
	}
}

func TestAPipelineRepeatsCreateAndWaits(t *testing.T) {
	c := enterCohort(t)
	server := startServer(t)
	save(t, "a.csv", c.csv(0, features))
	create := []string{"job", "create", server, "a.csv", "--y=y.csv", "--method=omp", "-k3", "--contenders=3", "--request-id=nightly"}
	id := succeed(t, create...)
	if again := succeed(t, create...); again != id {
		t.Errorf("the repeat made %s beside %s", again, id)
	}
	refuse(t, exitWrongCall, "--request-id \"nightly\" belongs to job "+id, append(create, "--level=0.9")...)
	refuse(t, exitFailure, "raise --timeout", "job", "wait", server, id, "--timeout=20ms")

	first, last := make(chan outcome), make(chan outcome)
	go func() { first <- screenctl(t, "job", "wait", server, id, "--pass=1") }()
	go func() { last <- screenctl(t, "job", "wait", server, id) }()
	for pass, state := 1, "again"; state == "again"; pass++ {
		succeed(t, "job", "push", server, id, "a.csv")
		state = succeed(t, "job", "finish", server, id, "--columns=90")
		if pass == 1 {
			if o := <-first; o.out != "again\n" {
				t.Errorf("the wait for pass 1 gave %+v", o)
			}
		}
	}
	if o := <-last; o.out != "done\n" {
		t.Errorf("the wait for the result gave %+v", o)
	}
}
