/**
 * Per-directory journals. {@link dev.berth.journal.GroupCommit} decides when changes are committed
 * and which go together; {@link dev.berth.journal.Journals} replays journals and commits to several
 * atomically; a {@link dev.berth.journal.Journal} fences and trims one. What the changes mean is
 * the caller's business.
 */
@NullMarked
package dev.berth.journal;

import org.jspecify.annotations.NullMarked;
