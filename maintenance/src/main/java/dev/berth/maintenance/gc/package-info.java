/**
 * The collector. It marks from a cut, repacks, publishes what it found live in the ledger, and only
 * then deletes.
 */
@NullMarked
package dev.berth.maintenance.gc;

import org.jspecify.annotations.NullMarked;
