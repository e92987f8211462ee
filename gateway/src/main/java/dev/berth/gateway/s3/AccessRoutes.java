package dev.berth.gateway.s3;

import dev.berth.gateway.access.BucketRules;
import dev.berth.gateway.http.Reply;
import java.util.List;
import java.util.function.Function;

/** The part of the routing table that says who may use a bucket. */
final class AccessRoutes {
  static final List<Route> ALL =
      List.of(
          Route.of("GetBucketAcl", "GET /bucket?acl", Acls::ofBucket),
          Route.of("PutBucketAcl", "PUT /bucket?acl", Acls::putOnBucket)
              .with(Route.BODY, AclInput.HEADERS),
          Route.of("GetObjectAcl", "GET /bucket/key?acl", Acls::ofObject).with("versionId"),
          Route.of("PutObjectAcl", "PUT /bucket/key?acl", Acls::putOnObject)
              .with("versionId")
              .with(Route.BODY, AclInput.HEADERS),
          Route.of("GetBucketOwnershipControls", "GET /bucket?ownershipControls", Acls::ownership),
          Route.of(
                  "PutBucketOwnershipControls", "PUT /bucket?ownershipControls", Acls::putOwnership)
              .with(Route.BODY),
          Route.of(
              "DeleteBucketOwnershipControls",
              "DELETE /bucket?ownershipControls",
              remove(BucketRules.OWNERSHIP)),
          Route.of("GetBucketPolicy", "GET /bucket?policy", Policies::get),
          Route.of("PutBucketPolicy", "PUT /bucket?policy", Policies::put)
              .with(Route.BODY, "x-amz-confirm-remove-self-bucket-access=false"),
          Route.of("DeleteBucketPolicy", "DELETE /bucket?policy", remove(BucketRules.POLICY)),
          Route.of("GetBucketPolicyStatus", "GET /bucket?policyStatus", Policies::status),
          Route.of("GetPublicAccessBlock", "GET /bucket?publicAccessBlock", Policies::block),
          Route.of("PutPublicAccessBlock", "PUT /bucket?publicAccessBlock", Policies::putBlock)
              .with(Route.BODY),
          Route.of(
              "DeletePublicAccessBlock",
              "DELETE /bucket?publicAccessBlock",
              remove(BucketRules.PUBLIC_BLOCK)),
          Route.of("GetBucketCors", "GET /bucket?cors", Cors::get),
          Route.of("PutBucketCors", "PUT /bucket?cors", Cors::put).with(Route.BODY),
          Route.of("DeleteBucketCors", "DELETE /bucket?cors", remove(Cors.SETTING)),
          Route.of("PostObject", "POST /bucket", FormUploads::post));

  private AccessRoutes() {}

  private static Function<S3Call, Reply> remove(String setting) {
    return call -> {
      call.bucket().set(setting, "");
      return Reply.noContent();
    };
  }
}
