package broker

import (
	"log/slog"
	"strings"
	"testing"
)

var quiet = slog.New(slog.DiscardHandler)

func TestOneServerForOneFolder(t *testing.T) {
	dir := t.TempDir()
	first, err := Embed(dir, quiet)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Embed(dir, quiet); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Fatalf("a second server: got %v", err)
	}
	first.Close()
	second, err := Embed(dir, quiet)
	if err != nil {
		t.Fatalf("after the first has stopped: %v", err)
	}
	second.Close()
}

// Only a loss of power would show a missing sync, so the settings are all that can be tested.
func TestEmbeddedServerSyncsAndOpensNoPort(t *testing.T) {
	e := &embedded{dir: t.TempDir(), log: quiet}
	if err := e.start(); err != nil {
		t.Fatal(err)
	}
	defer e.close()
	embedded := e.current.Load()
	if !embedded.JetStreamConfig().SyncAlways || embedded.Addr() != nil {
		t.Errorf("config %+v, address %v", embedded.JetStreamConfig(), embedded.Addr())
	}
}

func TestMalformedURLIsNotQuoted(t *testing.T) {
	for _, url := range []string{"nats://user:hunter2@127.0.0.1:port", "user:hunter2%zz@127.0.0.1"} {
		if _, err := Dial(url, "", nil, 0, quiet); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", url, err)
		}
	}
}
