// Package taskcmd holds the commands that take a problem file: the tasks, and convert.
package taskcmd
