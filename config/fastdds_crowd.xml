<?xml version="1.0" encoding="UTF-8"?>
<!-- fastdds_swarm.xml, for a simulation with many robots in each process. Each subscription that
     comes or goes sends the process's whole graph to the others. A burst of those overruns the
     usual 512 kB, and a tick that is lost in it waits up to 3 s to be sent again. -->
<dds xmlns="http://www.eprosima.com">
  <profiles>
    <transport_descriptors>
      <transport_descriptor>
        <transport_id>memory</transport_id>
        <type>SHM</type>
        <!-- Ten processes fit in a container's usual 64 MB of /dev/shm. -->
        <segment_size>4194304</segment_size>
        <port_queue_capacity>4096</port_queue_capacity>
      </transport_descriptor>
    </transport_descriptors>
    <participant profile_name="ros_dra" is_default_profile="true">
      <rtps>
        <userTransports>
          <transport_id>memory</transport_id>
        </userTransports>
        <propertiesPolicy>
          <properties>
            <property><name>fastdds.type_propagation</name><value>disabled</value></property>
          </properties>
        </propertiesPolicy>
      </rtps>
    </participant>
  </profiles>
</dds>
