/**
 * Moves whole trees in and out of a volume. Start at {@link dev.berth.archive.Archiver}, {@link
 * dev.berth.archive.Restorer} or {@link dev.berth.archive.Verifier}.
 *
 * <p>Each acts on the volume as its superuser. An entry that fails is named to the listener and the
 * rest goes on. Only a failure that would hit every entry, such as a full store, is thrown.
 */
@NullMarked
package dev.berth.archive;

import org.jspecify.annotations.NullMarked;
