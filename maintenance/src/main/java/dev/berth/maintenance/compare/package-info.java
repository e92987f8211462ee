/** Sets two trees side by side, by path: what differs, and how to copy it without moving data. */
@NullMarked
package dev.berth.maintenance.compare;

import org.jspecify.annotations.NullMarked;
