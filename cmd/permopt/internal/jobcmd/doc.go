// Package jobcmd holds the commands for durable jobs.
package jobcmd
