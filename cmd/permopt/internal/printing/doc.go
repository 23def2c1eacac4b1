// Package printing turns the events of a run into text, lines of JSON, tables and pictures.
package printing
