package gateway

import (
	"bytes"
	"regexp"
)

// Decoding takes up to about this many bytes for each item, however short its text: "{}," makes a
// whole constraint.
const (
	messageCost = 200
	stringCost  = 32
	numberCost  = 16 // a double, in a list that grows by copying

	// yamlByteCost is for a list of one-digit numbers, at two bytes, a node of the parser and a message each.
	yamlByteCost = 150
	// aliasCost is for the million values that a file's aliases may expand to.
	aliasCost = 1_000_000 * messageCost
)

// yamlAnchor finds what may be an anchor, without which there is no alias.
var yamlAnchor = regexp.MustCompile(`(^|\W)&\S`)

// decodingCost estimates the memory that a body takes once decoded, without decoding it.
func decodingCost(text []byte, mediaType string) int64 {
	if mediaType == jsonType {
		return jsonCost(text)
	}
	cost := yamlByteCost * int64(len(text))
	if yamlAnchor.Match(text) {
		cost += aliasCost
	}
	return cost
}

// jsonCost counts the items of JSON, which need not be valid. In a problem's data every entry is a
// message, and so is each entry of a list of strings that a file's short forms expand.
func jsonCost(text []byte) int64 {
	cost := int64(len(text))
	depth := 0
	dataDepth := 0 // that of the object which holds "data", while within that member; else 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			end := stringEnd(text, i)
			isKey := bytes.HasPrefix(bytes.TrimLeft(text[end:], " \t\r\n"), []byte(":"))
			if !isKey {
				cost += stringCost + messageCost
			} else if dataDepth == 0 && mayBeData(text[i:end]) {
				dataDepth = depth
			}
			i = end - 1
		case '{', '[':
			cost += messageCost
			depth++
		case '}', ']':
			depth--
			if depth < dataDepth {
				dataDepth = 0
			}
		case ',':
			if depth == dataDepth {
				dataDepth = 0
			}
			cost += numberCost
			if dataDepth > 0 {
				cost += messageCost
			}
		}
	}
	return cost
}

// stringEnd returns the offset after the string that opens at start.
func stringEnd(text []byte, start int) int {
	for i := start + 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return len(text)
}

// mayBeData reports whether a quoted key could name the field data. A file may write a key in any
// letter case and with marks between the letters, and any JSON may write it with escapes.
func mayBeData(key []byte) bool {
	if bytes.IndexByte(key, '\\') >= 0 {
		return true
	}
	rest := "data"
	for _, c := range key {
		letter := c | 0x20 // in lower case
		if letter < 'a' || letter > 'z' {
			continue
		}
		if rest == "" || rest[0] != letter {
			return false
		}
		rest = rest[1:]
	}
	return rest == ""
}
