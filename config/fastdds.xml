<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS 2 and 3 over Wi-Fi. ros-dra applies this itself, with its peers filled in. -->
<dds xmlns="http://www.eprosima.com">
  <profiles>
    <transport_descriptors>
      <transport_descriptor>
        <transport_id>wifi</transport_id>
        <type>UDPv4</type>
        <!-- Packets for peers that are out of range wait in the socket for some seconds. They
             must not crowd out the rest, nor stall publish. net.core.wmem_max caps the size. -->
        <sendBufferSize>4194304</sendBufferSize>
        <non_blocking_send>true</non_blocking_send>
      </transport_descriptor>
    </transport_descriptors>
    <participant profile_name="ros_dra" is_default_profile="true">
      <rtps>
        <!-- No shared memory: its files outlive a killed process. -->
        <useBuiltinTransports>false</useBuiltinTransports>
        <userTransports>
          <transport_id>wifi</transport_id>
        </userTransports>
        <builtin>
          <discovery_config>
            <!-- A peer is remembered for an hour, so the first packet of a contact counts. -->
            <leaseDuration><sec>3600</sec></leaseDuration>
            <leaseAnnouncement><sec>1</sec><nanosec>0</nanosec></leaseAnnouncement>
          </discovery_config>
          <!-- peers -->
        </builtin>
        <!-- ROS matches types by name, and Fast DDS 3.2 can crash while it looks them up. -->
        <propertiesPolicy>
          <properties>
            <property><name>fastdds.type_propagation</name><value>disabled</value></property>
          </properties>
        </propertiesPolicy>
      </rtps>
    </participant>
  </profiles>
</dds>
