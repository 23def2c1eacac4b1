package format

import (
	"errors"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Aliases repeat what they name, and may name other aliases or themselves. These limit the result.
const (
	maxAliased   = 1_000_000 // values, beyond one for each byte of the file
	maxYAMLText  = 64 << 20  // bytes in all values
	maxYAMLDepth = 32        // a problem nests 8 deep
)

func yamlTokens(src *source) (func() tokens, error) {
	if len(src.text) > maxYAMLBytes {
		return nil, errorf(0, 0, "YAML passes its limit of %d MiB: use JSON for a problem of this size", maxYAMLBytes>>20)
	}
	var document, second yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(src.text))
	if err := decoder.Decode(&document); err != nil {
		return nil, yamlFault(src, err)
	}
	switch err := decoder.Decode(&second); {
	case err == nil && second.Content[0].ShortTag() != "!!null":
		return nil, errorf(second.Line, second.Column, "a second document begins: a file holds one problem")
	case err != nil && !errors.Is(err, io.EOF):
		return nil, yamlFault(src, err)
	}
	flat := yamlScanner{src: src, limit: len(src.text) + maxAliased}
	if err := flat.flatten(document.Content[0], 0); err != nil {
		return nil, err
	}
	return func() tokens { return &yamlScanner{src: src, nodes: flat.nodes} }, nil
}

func yamlFault(src *source, err error) error {
	var fault *yaml.LoadError
	switch {
	case errors.Is(err, io.EOF):
		return errorf(0, 0, "the file holds only comments")
	case !errors.As(err, &fault):
		return err
	case strings.Contains(fault.Message, "cannot start") && strings.Contains(src.text, "\n\t"):
		return src.errorAt(strings.Index(src.text, "\n\t")+1, "YAML is indented with spaces, not tabs")
	}
	if advice := yamlAdvice(src, fault.Mark.Line, fault.ContextMark.Line); advice != nil {
		return advice
	}
	if fault.ContextMsg != "" && fault.ContextMark.Line != fault.Mark.Line {
		return errorf(fault.Mark.Line, fault.Mark.Column, "%s (%s from line %d)", fault.Message, fault.ContextMsg, fault.ContextMark.Line)
	}
	return errorf(fault.Mark.Line, fault.Mark.Column, "%s", fault.Message)
}

// A yamlScanner holds the nodes of a document in order, with nil where an object or a list closes.
type yamlScanner struct {
	src   *source
	nodes []*yaml.Node
	at    int
	limit int // on nodes
	text  int // bytes in them
}

func (s *yamlScanner) flatten(node *yaml.Node, depth int) error {
	if depth > maxYAMLDepth {
		return errorf(node.Line, node.Column, "nesting passes the limit of %d levels", maxYAMLDepth)
	}
	if len(s.nodes) > s.limit {
		return errorf(node.Line, node.Column, "aliases expand past the limit of %d values", s.limit)
	}
	if node.Kind == yaml.AliasNode {
		return s.flatten(node.Alias, depth+1)
	}
	if strings.HasPrefix(node.Tag, "!") && !strings.HasPrefix(node.Tag, "!!") { // which would drop a negation in silence
		return errorf(node.Line, node.Column, "%s", adviceOnNot)
	}
	s.text += len(node.Value)
	if s.text > maxYAMLText {
		return errorf(node.Line, node.Column, "aliases expand past the limit of %d MiB of text", maxYAMLText>>20)
	}
	s.nodes = append(s.nodes, node)
	if node.Kind == yaml.ScalarNode {
		return nil
	}
	for _, child := range node.Content {
		if err := s.flatten(child, depth+1); err != nil {
			return err
		}
	}
	s.nodes = append(s.nodes, nil)
	return nil
}

// next leaves the meaning of a scalar to its field, so a variable may be named no, 007 or 1e3.
func (s *yamlScanner) next() token {
	t := token{at: s.at}
	s.at++
	if t.at >= len(s.nodes) || s.nodes[t.at] == nil {
		return t
	}
	switch node := s.nodes[t.at]; {
	case node.Kind == yaml.MappingNode:
		t.kind = object
	case node.Kind == yaml.SequenceNode:
		t.kind = list
	case node.ShortTag() == "!!null":
		t.kind, t.text = null, node.Value
	default:
		t.kind, t.text = scalar, node.Value
		t.quoted = node.Style != 0 && node.ShortTag() == "!!str"
	}
	return t
}

func (s *yamlScanner) errorAt(at int, format string, args ...any) *Error {
	return errorf(s.nodes[at].Line, s.nodes[at].Column, format, args...)
}

// beforeText matches what may stand between the start of a scalar and its text: an anchor, a tag, and
// the line that opens a block or else a quote.
var beforeText = regexp.MustCompile(`^(?:[&!]\S*\s+)*(?:[|>].*\n|(["']))?`)

func (s *yamlScanner) spelling(scalar token) spelling {
	node := s.nodes[scalar.at]
	at := s.src.offset(node.Line, node.Column)
	match := beforeText.FindStringSubmatch(s.src.text[at:])
	return spelling{at + len(match[0]), match[1]}
}
