package cli

import (
	"maps"
	"strings"
	"testing"
)

func TestParseTokens(t *testing.T) {
	names := map[string]string{}
	if err := ParseTokens("# staff\r\n planning = b2xk== \r\n\r\nplanning=new,research=other", names); err != nil ||
		!maps.Equal(names, map[string]string{"b2xk==": "planning", "new": "planning", "other": "research"}) {
		t.Errorf("got %v, %v", names, err)
	}
	for _, text := range []string{"secret", "secret==", "=secret", "a=secret,b=secret", "a=secret # note", "a:secret"} {
		if err := ParseTokens(text, map[string]string{}); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
