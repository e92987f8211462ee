package dev.berth.gateway.s3;

import dev.berth.fuzz.FuzzTarget;
import java.util.List;

/** The input is a lifecycle configuration, the richest XML that a client sends. */
class XmlFuzzTest extends FuzzTarget {
  @Override
  protected List<byte[]> seeds() {
    return List.of(
        bytes(
            """
            <?xml version="1.0" encoding="UTF-8"?>
            <LifecycleConfiguration xmlns="http://s3.amazonaws.com/doc/2006-03-01/">
            <Rule><ID>a&amp;&#1;</ID><Status>Enabled</Status><Filter><And><Prefix><![CDATA[p/]]></Prefix>
            <Tag><Key>k</Key><Value>v</Value></Tag>
            <ObjectSizeGreaterThan>5</ObjectSizeGreaterThan></And></Filter>
            <Expiration><Date>2030-01-31T00:00:00Z</Date></Expiration></Rule>
            </LifecycleConfiguration>
            """),
        bytes(
            """
            <LifecycleConfiguration><Rule><Status>Disabled</Status><Prefix/>
            <NoncurrentVersionExpiration><NoncurrentDays>3</NoncurrentDays>
            </NoncurrentVersionExpiration><Expiration><Days>1</Days></Expiration>
            </Rule></LifecycleConfiguration>
            """));
  }

  @Override
  protected void parse(byte[] input) {
    XmlInput.parse(input, "LifecycleConfiguration").children("Rule", 1000).forEach(RuleXml::read);
  }
}
