/** Which pages of other origins a browser lets use a bucket. */
@NullMarked
package dev.berth.gateway.cors;

import org.jspecify.annotations.NullMarked;
