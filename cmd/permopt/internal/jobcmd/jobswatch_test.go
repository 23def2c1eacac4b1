package jobcmd

import (
	"testing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

func TestResultSkipsWhatIsSentAgain(t *testing.T) {
	attempt := func(sequence uint64, resends bool) *permoptv1.Event {
		return &permoptv1.Event{Sequence: sequence, Kind: &permoptv1.Event_Attempt{Attempt: &permoptv1.Attempt{ResendsFinal: resends}}}
	}
	events := func(yield func(*permoptv1.Event, error) bool) {
		_ = yield(attempt(2, true), nil) && yield(attempt(5, true), nil) && yield(attempt(6, false), nil)
	}
	if start, err := lastRestart(events); start != 5 || err != nil {
		t.Errorf("got %d, %v", start, err)
	}
}
