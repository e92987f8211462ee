/** What Berth's own front ends need beyond the public API. It may change with any release. */
@NullMarked
package dev.berth.client.serving;

import org.jspecify.annotations.NullMarked;
