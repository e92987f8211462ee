package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.gateway.access.BucketRules;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Preconditions;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Buckets;
import dev.berth.gateway.keys.Condition;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.uploads.Uploads;
import java.util.function.Consumer;

/** What an operation works with. */
record S3Call(Call call, Address address, S3Api.Shared shared, Guard guard) {
  static S3Call of(Call call, Address address, S3Api.Shared shared) {
    return new S3Call(call, address, shared, new Guard(call, shared.clock()));
  }

  User user() {
    return guard.user();
  }

  BucketRules rules() {
    return guard.rules(address.bucket());
  }

  Request request() {
    return call.request();
  }

  Query query() {
    return request().query();
  }

  Bytes key() {
    return address.key();
  }

  /** Whether a key may create or delete a bucket does not depend on the modes of the root. */
  Buckets buckets() {
    return new Buckets(call.superuser(), shared.clock());
  }

  Bucket bucket() {
    return bucket(address.bucket());
  }

  Bucket bucket(String name) {
    return guard.bucket(name);
  }

  Uploads uploads(Bucket bucket) {
    return new Uploads(call.superuser(), bucket);
  }

  /** Returns If-Match and If-None-Match as a condition on a write. */
  Condition condition() {
    Preconditions preconditions = new Preconditions(request());
    if (!preconditions.guardsWrite()) {
      return Condition.NONE;
    }
    return current -> {
      if (current.isEmpty() && preconditions.needsExisting()) {
        throw noSuchKey();
      }
      preconditions.checkWrite(current.map(StoredObject::etag));
    };
  }

  XmlInput xmlBody(String root) {
    return XmlInput.parse(call.payload().bytes(XmlInput.MAX_BYTES), root);
  }

  /** Returns what writes the contents of an Owner element. A delete marker is the bucket's. */
  Consumer<Xml> ownerOf(StoredObject object) {
    return object.isDeleteMarker() ? Acls.user(rules().acl().owner()) : ownerOf(object.metadata());
  }

  Consumer<Xml> ownerOf(Metadata metadata) {
    return Acls.user(rules().aclOf(metadata.notes()).owner());
  }

  static Refusal noSuchKey() {
    return ErrorCode.NO_SUCH_KEY.because("There is no such key.");
  }
}
