/** Several real processes on one volume. */
@NullMarked
package dev.berth.blackbox.cluster;

import org.jspecify.annotations.NullMarked;
