package dev.berth.gateway.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatNoException;

import dev.berth.fuzz.FuzzTarget;
import dev.berth.fuzz.Requests;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.http.Request;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The input is a bucket policy. One that is accepted can judge requests without failing. */
class PolicyFuzzTest extends FuzzTarget {
  private final Request request =
      Requests.parse("/b/k?prefix=a&max-keys=5\nreferer:here", new byte[0])
          .from(InetAddress.getLoopbackAddress(), false);
  private final Context context =
      new Context(Caller.ANONYMOUS, request, Requests.NOW, () -> Map.of("a", "b"), Map::of);

  @Override
  protected List<byte[]> seeds() {
    return Stream.of(
            "{'IpAddress':{'aws:SourceIp':['127.0.0.0/8','::1/128']}}",
            "{'NumericLessThan':{'s3:max-keys':'10.5'},'Null':{'aws:Referer':'false'}}",
            "{'DateGreaterThan':{'aws:CurrentTime':'2020-01-01T00:00:00Z','aws:EpochTime':'1'}}",
            "{'StringLikeIfExists':{'s3:prefix':['${aws:username}/*','a?b']}}",
            "{'ForAllValues:StringEquals':{'s3:RequestObjectTagKeys':['a']}}",
            "{'Bool':{'aws:SecureTransport':false},'StringNotEquals':{'s3:ExistingObjectTag/a':''}}")
        .map(
            condition ->
                """
                {'Version':'2012-10-17','Statement':[
                {'Effect':'Allow','Principal':'*','Action':'s3:Get*',
                'Resource':['arn:aws:s3:::b/*'],'Condition':%s},
                {'Sid':'x','Effect':'Deny','NotPrincipal':{'AWS':['arn:aws:iam:::user/ann']},
                'NotAction':'s3:PutObject','NotResource':'arn:aws:s3:::b/${aws:userid}/*'}]}
                """
                    .formatted(condition))
        .map(policy -> bytes(policy.replace('\'', '"')))
        .toList();
  }

  @Override
  protected void parse(byte[] input) {
    Policy policy = Policy.parse(new String(input, UTF_8), "b");

    assertThatNoException().isThrownBy(policy::isPublic);
    for (boolean isPrefix : List.of(false, true)) {
      Attempt attempt = new Attempt(Action.GET_OBJECT, "b/k", isPrefix, Optional.empty(), context);
      assertThatNoException().isThrownBy(() -> policy.allows(attempt));
      assertThatNoException().isThrownBy(() -> policy.denies(attempt));
    }
  }
}
