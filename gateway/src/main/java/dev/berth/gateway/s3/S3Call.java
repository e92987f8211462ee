package dev.berth.gateway.s3;

import dev.berth.Bytes;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Preconditions;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Buckets;
import dev.berth.gateway.keys.Condition;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.uploads.Uploads;

/** What an operation works with. */
record S3Call(Call call, Address address, S3Api.Shared shared) {
  Request request() {
    return call.request();
  }

  Query query() {
    return request().query();
  }

  Bytes key() {
    return address.key();
  }

  Buckets buckets() {
    return new Buckets(call.files(), shared.clock());
  }

  Bucket bucket() {
    return bucket(address.bucket());
  }

  Bucket bucket(String name) {
    return buckets()
        .find(name)
        .orElseThrow(() -> ErrorCode.NO_SUCH_BUCKET.because("There is no such bucket."));
  }

  Uploads uploads(Bucket bucket) {
    return new Uploads(call.files(), bucket);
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

  /** Writes the contents of an Owner or Initiator element. */
  void describeOwner(Xml xml) {
    xml.add("ID", shared.owner()).add("DisplayName", "berth");
  }

  static Refusal noSuchKey() {
    return ErrorCode.NO_SUCH_KEY.because("There is no such key.");
  }
}
