/** The value and error types that every module shares. They are part of the public API. */
@NullMarked
package dev.berth;

import org.jspecify.annotations.NullMarked;
