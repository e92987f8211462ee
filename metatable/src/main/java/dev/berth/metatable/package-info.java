/**
 * Each directory's rows, as a small log-structured merge tree: recent rows in memory and in the
 * journal, older ones in sorted tables. {@link dev.berth.metatable.Metatables} holds the open ones,
 * and a {@link dev.berth.metatable.Transaction} reads and changes them. Keys and values are opaque.
 */
@NullMarked
package dev.berth.metatable;

import org.jspecify.annotations.NullMarked;
