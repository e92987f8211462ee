/** Node-local maps that may outgrow the heap, and are gone with the process. */
@NullMarked
package dev.berth.prt.scratch;

import org.jspecify.annotations.NullMarked;
