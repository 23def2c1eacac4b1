// Package jobs keeps jobs in NATS JetStream, and runs them.
//
// All that is known of a job lies in one stream, under permopt.job.<owner>.<id>:
//
//	.spec     what was asked, written once
//	.log      entries, each the job's whole state and at most one event
//	.blob.>   chunks of a request or an event too large for one message
//
// The last entry is the truth, and every write names the message that it expects to follow
// (log.go). So a state and its event cannot part, events have no holes, there is one result, and a
// worker that has been replaced can add nothing. No clock decides any of this.
//
// A second stream is the queue (queue.go). Its items only tell workers where to look: one too many
// is dropped, and one too few is put back by the sweep (sweep.go).
//
// To follow a job, read create.go, worker.go, attempt.go and watch.go.
package jobs
