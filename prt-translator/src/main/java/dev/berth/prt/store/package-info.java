/** The object store: one small interface, its back ends, and retries. */
@NullMarked
package dev.berth.prt.store;

import org.jspecify.annotations.NullMarked;
