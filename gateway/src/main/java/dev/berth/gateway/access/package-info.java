/**
 * What a user may do in S3: owners, ACLs, bucket policies and the public-access block. {@link
 * dev.berth.gateway.access.BucketRules#allows} decides. Nothing here reads the volume.
 */
@NullMarked
package dev.berth.gateway.access;

import org.jspecify.annotations.NullMarked;
