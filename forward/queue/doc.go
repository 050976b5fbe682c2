// Package queue keeps frames in SQLite until every destination has them, and
// as history afterwards.
//
// A frame and its deliveries are committed together before any is offered to a
// worker, and all that arrives during one commit shares the next. Several
// processes may open one folder: a lock for each destination lets only one of
// them deliver to it, so that nothing is sent twice.
//
// # States
//
// A frame is held, stored, or has one delivery for each destination. These
// states are on the disk:
//
//	           Add, Store
//	  ┌────────────┼────────────────┐
//	  ▼            ▼                ▼
//	held ──────► waiting ◄─┐      stored (no destination)
//	    Relabel   │  │     │ Retry, Renumber
//	              │  ▼     │
//	              │ rejected ◄─┐ tried again for a day
//	              ▼  │     └───┘
//	         delivered (Resend makes it wait again)
//
// A delivery that is waiting or rejected is called owed. While this process
// works on one it is a job in that destination's [Outbox], and is leased, which
// keeps it from being read from the disk a second time:
//
//	             just committed             never tried
//	Add ─► unsaved ────────► fresh ─1 s─► [disk] ────► backlog
//	                           │           ▲  │ due        │
//	                           │           │  └─► retries  │
//	                           │           │        │      │
//	                           └───────────┼─► in flight ◄─┘   Take
//	                                       │        │          Settle
//	                                       └─ unrecorded (dirty)
//	                                   committed
//
// While the disk fails, unsaved frames are offered from memory as jobs with no
// ID, and a settled job stays among the retries until it can be recorded. If
// that memory fills, the oldest frames and their jobs are evicted.
//
// # The index
//
// An SQL index or a running total would cost every commit another page on the
// disk. Instead, frames are entered a thousand at a time in tables that list them
// by satellite, hold and pass, and in tallies. A counter has the last ID that was
// entered, and a reader looks through the frames after it. Whatever changes an
// entered frame withdraws it first. Open enters what a migration has left.
package queue
