package main

import (
	"os"
	"strings"
	"testing"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
)

func TestJobsFromSubmitToDelete(t *testing.T) {
	s := serveWith(t, "")
	if !strings.HasPrefix(s.Data, os.Getenv("XDG_STATE_HOME")) {
		t.Errorf("jobs are kept in %q", s.Data)
	}
	t.Setenv("PERMOPT_SERVER", s.Address)
	submit := func(problem, flags string) string {
		return strings.TrimSpace(wantOutput(t, problem, "jobs submit - "+flags))
	}

	named := "name: \"deck\\e[2J\"\n" + smallDeck
	id := submit(named, "--key k --label ship=aurora")
	if again := submit(named, "--key k --label ship=aurora"); again != id {
		t.Errorf("one key gave %s and %s", id, again)
	}
	wantRefusal(t, named, "jobs submit - --key k --task count", "belongs to a different request")
	wantOutput(t, "", "jobs watch "+id, "bow 95", "Optimal")
	if lines := wantOutput(t, "", "jobs watch --json --after 1 "+id); !strings.HasPrefix(lines, `{"sequence":"2"`) {
		t.Errorf("got %s", lines)
	}
	listing := submit(smallDeck, "--task enumerate")
	wantOutput(t, "", "jobs result --wait --output - "+listing, "80,35,95", "95,35,80")
	if table := wantOutput(t, "", "jobs list --state done --label ship=aurora", id, "optimal 572", "ship=aurora"); strings.Contains(table, listing) || strings.Contains(table, "\x1b") {
		t.Errorf("got %q", table)
	}
	wantOutput(t, "", "jobs list --json", listing, "JOB_STATE_DONE")

	wantOutput(t, "", "jobs delete "+id+" "+listing)
	wantRefusal(t, "", "jobs result "+id, "no such job")
	wantRefusal(t, smallDeck, "jobs submit - --hint 1,2", "--hint")
	wantRefusal(t, smallDeck, "jobs submit - --task count --all", "does not apply")
	wantRefusal(t, smallDeck, "jobs submit - --label =x", "labels")
}

func TestJobsSpreadAndAdmins(t *testing.T) {
	t.Setenv("PERMOPT_SERVER", serveWith(t, "--tokens planning=p,root=r --admins root").Address)
	t.Setenv("PERMOPT_TOKEN", "p")
	submitted := execute(t, smallDeck, "jobs submit - --spread 3 --task bound")
	id := strings.TrimSpace(wantOutput(t, smallDeck, "jobs submit - --spread 3"))
	watched := execute(t, "", "jobs watch "+id)
	if !strings.Contains(submitted.stderr, "only solve, count") || !strings.Contains(watched.stderr, "has one worker") {
		t.Errorf("submit gave %+v, and watch %+v", submitted, watched)
	}
	wantRefusal(t, smallDeck, "jobs submit - --spread -1", "spread")
	if got := execute(t, "", "jobs list --all-callers"); !strings.Contains(got.stderr, "only an admin") {
		t.Errorf("got %+v", got)
	}
	t.Setenv("PERMOPT_TOKEN", "r")
	wantOutput(t, "", "jobs list --all-callers", id, "planning", "done on 1 of 3")
	wantOutput(t, "", "jobs delete "+id)
}

func TestJobsCancel(t *testing.T) {
	t.Setenv("PERMOPT_SERVER", serveWith(t, "").Address)
	// Listing 2⁶⁰ points has no end.
	id := strings.TrimSpace(wantOutput(t, "domain: {booleans: {size: 60}}", "jobs submit - --task enumerate --threads 1"))
	for _, line := range []string{"jobs result ", "jobs delete "} {
		if got := execute(t, "", line+id); got.status != cli.ExitFailure {
			t.Errorf("%s: got %+v", line, got)
		}
	}
	wantOutput(t, "", "jobs cancel --json "+id, "LIMIT_CANCELLED")
	wantOutput(t, "", "jobs list --state cancelled", id)
}
