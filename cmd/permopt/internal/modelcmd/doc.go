// Package modelcmd holds the ready-made models for a table of items: balance and groups.
package modelcmd
