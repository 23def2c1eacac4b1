// Package jobs keeps jobs in NATS JetStream, and runs them.
//
// All that is known of a job lies in one stream, under permopt.job.<owner>.<id>:
//
//	.spec       what was asked, written once
//	.log        entries, each the job's whole state and at most one event
//	.tree.last  the latest checkpoint of its search
//	.blob.>     chunks of any of those that is too large for one message
//
// The last entry is the truth, and every write names the message that it expects to follow
// (log.go). So a state and its event cannot part, events have no holes, there is one result, and a
// worker that has been replaced can add nothing. No clock decides any of this.
//
// Three more streams can be rebuilt from that one (audit.go): each caller's line of waiting jobs
// (line.go), the queue from which workers take them (queue.go), and each caller's bytes (usage.go).
// A fifth holds the parts of running spread jobs (part.go), and its loss costs only their helpers' set-up.
//
// To follow a job, read create.go, worker.go, attempt.go and watch.go. For one that is spread, go on
// with crew.go, ledger.go and helper.go.
package jobs
