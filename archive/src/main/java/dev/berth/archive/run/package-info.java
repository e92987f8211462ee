/** One run over a tree: its settings, its walk, its workers, and its account of what happened. */
@NullMarked
package dev.berth.archive.run;

import org.jspecify.annotations.NullMarked;
