package formula

import "github.com/permopt/permopt/solver/internal/model/ratio"

// A syntax is a piece of a parsed formula.
type syntax struct {
	form      form
	token     token // where to point in an error; the name of a name or a function
	number    ratio.Ratio
	parts     []*syntax
	operators []token  // one before each part but the first, in a chain
	clauses   []clause // of a comprehension
}

type form int

const (
	numberForm        form = iota
	nameForm               // token
	quotedForm             // token
	sumForm                // parts with + and - between them
	productForm            // parts with * / // % between them
	negationForm           // -parts[0]
	powerForm              // parts[0] ^ parts[1]
	comparisonForm         // parts with < <= > >= == != in between them; "not in" is the one token not
	andForm                // all parts
	orForm                 // any part
	notForm                // not parts[0]
	conditionalForm        // parts[0] if parts[1] else parts[2]
	callForm               // token(parts…)
	indexForm              // parts[0][parts[1]]
	sliceForm              // parts[0][parts[1]:parts[2]:parts[3]], of which the last three may be nil
	listForm               // [parts…]
	comprehensionForm      // parts[0] and its clauses
)

// A clause is "for target in source", or "if source" if it has no target.
type clause struct {
	target *syntax // a name, or a list of targets
	source *syntax
}
