/** Counts what a bucket holds at a cut. */
@NullMarked
package dev.berth.maintenance.quota;

import org.jspecify.annotations.NullMarked;
